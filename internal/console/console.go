// Package console is the operator's page: its files, and what it shows beyond the management API.
//
// The page is plain HTML, CSS and JavaScript, served as written. It builds every element itself
// and sets all text as text, and its [Policy] has the browser refuse any other way.
package console

import (
	"embed"
	"path"
)

// Page is the name of the file that is served at the root.
const Page = "index.html"

// Policy is the Content-Security-Policy of the files. Its last two parts turn off
// innerHTML and every other means of making markup from a string.
const Policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

//go:embed assets
var assets embed.FS

// mediaTypes are spelt out because package mime asks the system, which may be wrong about scripts.
var mediaTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// File returns one of the page's files and its media type, if there is one of that name.
func File(name string) (contents []byte, media string, found bool) {
	contents, err := assets.ReadFile("assets/" + name)
	return contents, mediaTypes[path.Ext(name)], err == nil
}
