package api

import (
	"net/http"
	"reflect"

	"github.com/isigw/isigw/conf"
)

// Limits that tests reach.
const (
	MaxStreams = maxStreams
	MaxBody    = maxBody
)

// Operations lists the routes that are to be described, as "METHOD path".
func Operations() (list []string) {
	for _, rt := range routes {
		if rt.name != "" {
			list = append(list, rt.method+" "+rt.path)
		}
	}
	return list
}

type echo struct {
	Text string `json:"text"`
}

// A route with a body, as a file of routes declares it.
func init() {
	register(&route{
		method: http.MethodPut, path: "/v1/echo", name: "echo", right: conf.RightManage,
		summary: "Answer with the body", body: reflect.TypeFor[echo](),
		handler: answer(readBody[echo]),
	})
}
