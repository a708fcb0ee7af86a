package api_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/isigw/isigw/internal/api"
	"github.com/isigw/isigw/internal/daemon"
	"github.com/isigw/isigw/internal/daemon/daemontest"
	"github.com/isigw/isigw/internal/link"
	"github.com/isigw/isigw/internal/link/linktest"
	"github.com/isigw/isigw/internal/testenv"
)

type operation struct {
	OperationID, Summary string
	Parameters           []struct{ Name, In, Description string }
	Security             []map[string][]string
	Responses            map[string]struct {
		Content map[string]struct{ Schema *schema }
	}

	method, path string
}

type schema struct {
	Type                        string
	Properties                  map[string]*schema
	Required                    []string
	Items, AdditionalProperties *schema
}

func (s *schema) check(value any, at string) (faults []string) {
	kind := ""
	switch v := value.(type) {
	case string:
		kind = "string"
	case bool:
		kind = "boolean"
	case float64:
		if kind = "integer"; s.Type == "number" {
			kind = s.Type
		}
	case []any:
		for kind = "array"; s.Items != nil && len(v) > 0; v = v[1:] {
			faults = append(faults, s.Items.check(v[0], at+"[]")...)
		}
	case map[string]any:
		kind = "object"
		for key, member := range v {
			if inner := cmp.Or(s.Properties[key], s.AdditionalProperties); inner != nil {
				faults = append(faults, inner.check(member, at+"."+key)...)
			} else if s.Type != "" {
				faults = append(faults, at+"."+key+" is not described")
			}
		}
		for _, key := range s.Required {
			if _, given := v[key]; !given {
				faults = append(faults, at+"."+key+" is missing")
			}
		}
	}
	if s.Type != "" && s.Type != kind {
		faults = append(faults, fmt.Sprintf("%s is %v, and no %s", at, value, s.Type))
	}
	return faults
}

// described returns the operations of the served description, those that only read first.
func described(t *testing.T, url string) (operations []operation) {
	var document struct {
		Paths map[string]map[string]operation
	}
	must(t, json.Unmarshal([]byte(call{url: url + "/v1/openapi.json"}.do(t).body), &document))
	for _, method := range []string{"get", "put", "patch", "delete", "post"} {
		for _, path := range slices.Sorted(maps.Keys(document.Paths)) {
			if op, found := document.Paths[path][method]; found {
				op.method, op.path = strings.ToUpper(method), path
				operations = append(operations, op)
			}
		}
	}
	return operations
}

// call returns a request for the operation. A route with another parameter in its path is
// given "1" for it, and may answer with an error.
func (op *operation) call(url string, header ...string) call {
	path := strings.NewReplacer("{name}", "north", "{user}", alice, "{id}", "2").Replace(op.path)
	c := call{method: op.method, url: url + regexp.MustCompile(`{.*?}`).ReplaceAllString(path, "1"), header: header}
	if _, webSocket := op.Responses["101"]; webSocket {
		c.header = slices.Concat(header, upgrade)
	}
	return c
}

func (op *operation) right() string {
	if len(op.Security) == 0 {
		return ""
	}
	return op.Security[0]["token"][0]
}

func TestTheDescriptionHoldsForEveryRoute(t *testing.T) {
	g := daemontest.Start(t, node, daemon.Options{})
	linktest.Start(t, link.Config{Connect: []string{g.Link("north").URL}})
	g.WaitUp("north")
	home := g.Home()
	home.RequestCCBS(home, alice, bob)
	home.Call(home, "a1", "262-1001-1001", "262-1001-1002", 0)
	manual, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "api.md"))
	must(t, err)

	var seen, ids, failed []string
	for _, op := range described(t, g.URL()) {
		name := op.method + " " + op.path
		if slices.Contains(ids, op.OperationID) || op.Summary == "" {
			t.Errorf("%s needs an id of its own and a summary", name)
		}
		if resource := regexp.MustCompile(`^(/v1)?/[^/]+`).FindString(op.path); op.OperationID != "echo" && !strings.Contains(string(manual), resource) {
			t.Errorf("docs/api.md lacks %s", resource)
		}
		seen, ids = append(seen, name), append(ids, op.OperationID)
		inPath := 0
		for _, p := range op.Parameters {
			if p.In == "path" {
				inPath++
			}
		}
		if inPath != strings.Count(op.path, "{") {
			t.Errorf("%s describes %d parameters of its path", name, inPath)
		}
		c := op.call(g.URL())
		a := c.do(t)
		response, success := op.Responses[fmt.Sprint(a.status)]
		if !success {
			response, failed = op.Responses["default"], append(failed, op.OperationID)
		}
		media := a.header.Get("Content-Type")
		content, known := response.Content[media]
		if !known && a.status != http.StatusSwitchingProtocols && !strings.HasPrefix(media, "text/plain") || a.status >= http.StatusInternalServerError {
			t.Errorf("%s answers with %d and %q", name, a.status, media)
		}
		for line := range strings.Lines(a.body) {
			if content.Schema != nil {
				var value any
				must(t, json.Unmarshal([]byte(line), &value))
				for _, fault := range content.Schema.check(value, name+": ") {
					t.Error(fault)
				}
			}
		}
		c.url += "?colour=red"
		c.expect(t, http.StatusBadRequest, "unknown parameter")
	}
	if slices.Sort(seen); !slices.Equal(seen, slices.Sorted(slices.Values(api.Operations()))) {
		t.Errorf("described are %q, and served %q", seen, api.Operations())
	}
	for _, id := range []string{"attachHome", "getStatus", "listLinks", "restartLink", "listCalls", "clearCall", "listRecords", "listRequests", "cancelRequests", "reload"} {
		if slices.Contains(failed, id) || !slices.Contains(ids, id) {
			t.Errorf("%s has not succeeded, so its answer was not checked", id)
		}
	}
}
