package api

import (
	"encoding"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"
)

// object is a part of the OpenAPI document.
type object = map[string]any

func init() {
	register(&route{
		method: http.MethodGet, path: "/v1/openapi.json", name: "getDescription",
		summary: "This description",
		handler: answer(func(r *request) (object, error) { return describe(r.server.Version), nil }),
	})
}

// describe makes the OpenAPI description from the routes' declarations.
func describe(version string) object {
	paths := map[string]object{}
	for _, rt := range routes {
		if rt.name == "" {
			continue
		}
		if paths[rt.path] == nil {
			paths[rt.path] = object{}
		}
		paths[rt.path][strings.ToLower(rt.method)] = rt.describe()
	}
	return object{
		"openapi": "3.1.0",
		"info":    object{"title": "isigw", "version": version},
		"paths":   paths,
		"components": object{"securitySchemes": object{
			"token":       object{"type": "http", "scheme": "bearer"},
			"certificate": object{"type": "mutualTLS"},
		}},
	}
}

func (rt *route) describe() object {
	responses := object{"default": object{"description": "Failure", "content": content(mediaJSON, reflect.TypeFor[Error]())}}
	if rt.media == "" {
		responses["101"] = object{"description": "The WebSocket is open"}
	} else {
		responses["200"] = object{"description": "Success", "content": content(rt.media, rt.reply)}
	}
	parameters := []object{}
	for _, p := range rt.params {
		in := "query"
		if rt.inPath(p) {
			in = "path"
		}
		parameters = append(parameters, object{"name": p.name, "in": in, "required": in == "path", "description": p.meaning, "schema": object{"type": p.kind}})
	}
	operation := object{"operationId": rt.name, "summary": rt.summary, "parameters": parameters, "responses": responses}
	if rt.right != 0 {
		right := []string{rightNames[rt.right]}
		operation["security"] = []object{{"token": right}, {"certificate": right}}
	}
	if rt.body != nil {
		operation["requestBody"] = object{"required": true, "content": content(mediaJSON, rt.body)}
	}
	return operation
}

func content(media string, t reflect.Type) object {
	if t == nil {
		return object{media: object{}}
	}
	return object{media: object{"schema": schemaOf(t, nil)}}
}

// schemaOf says how encoding/json writes a type. Within are the types that it is a part of.
func schemaOf(t reflect.Type, within []reflect.Type) object {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	switch pointer := reflect.PointerTo(t); {
	case t == reflect.TypeFor[time.Time]():
		return object{"type": "string", "format": "date-time"}
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()), slices.Contains(within, t):
		return object{}
	case pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return object{"type": "string"}
	}
	within = append(within, t)
	switch t.Kind() {
	case reflect.Struct:
		properties, required := object{}, []string{}
		addFields(t, within, properties, &required)
		return object{"type": "object", "properties": properties, "required": required}
	case reflect.Map:
		return object{"type": "object", "additionalProperties": schemaOf(t.Elem(), within)}
	case reflect.Slice, reflect.Array:
		return object{"type": "array", "items": schemaOf(t.Elem(), within)}
	case reflect.String:
		return object{"type": "string"}
	case reflect.Bool:
		return object{"type": "boolean"}
	case reflect.Float32, reflect.Float64:
		return object{"type": "number"}
	case reflect.Interface:
		return object{}
	}
	return object{"type": "integer"}
}

// addFields takes embedded structs last, since their fields give way.
func addFields(t reflect.Type, within []reflect.Type, properties object, required *[]string) {
	var embedded []reflect.Type
	for field := range t.Fields() {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if field.Anonymous && name == "" {
			embedded = append(embedded, field.Type)
			continue
		}
		if name == "" {
			name = field.Name
		}
		if !field.IsExported() || name == "-" || properties[name] != nil {
			continue
		}
		if properties[name] = schemaOf(field.Type, within); !strings.Contains(options, "omit") {
			*required = append(*required, name)
		}
	}
	for _, t := range embedded {
		addFields(t, within, properties, required)
	}
}
