package conf

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"github.com/isigw/isigw/conf/yamlfile"
)

var configFormat = yamlfile.Format{
	MaxSigns: 3 * maxValues, MaxDepth: maxDepth, MaxKeys: maxKeys, MaxEmpty: maxEmpty,

	Entry:          "entry of a list",
	TooManySigns:   tooMany(0).problem,
	SecondDocument: "a second document begins: want one, so remove the --- above",
	Refuse:         refuseToken,
	Explain:        explainSyntax,
}

// parseYAML returns the body of the only document, or nil if there is none.
func parseYAML(text string) (ast.Node, *fault) {
	body, line, problem := configFormat.Parse(text)
	if problem != "" {
		return nil, &fault{line, problem}
	}
	return body, nil
}

// quotedSource finds where the parser's messages repeat the file, which may be a secret.
var quotedSource = regexp.MustCompile(`^'.+' is |(escape character|header option|YAML version).*`)

func explainSyntax(message, source string) string {
	advice := "check the indentation, brackets and quotes here and on the line above"
	switch {
	case strings.HasPrefix(strings.TrimLeft(source, " "), "\t"):
		advice = "indent with spaces, not tabs"
	case strings.HasPrefix(source, "```"):
		advice = "remove the ``` lines that were copied with the example"
	case strings.Contains(source, "]:"):
		advice = `put an IPv6 address in quotes, as in "[::1]:7392"`
	case strings.Contains(source, `\`):
		advice = "put a value with backslashes in single quotes"
	}
	return fmt.Sprintf("not valid YAML (%s): %s", quotedSource.ReplaceAllString(message, "$1"), advice)
}
