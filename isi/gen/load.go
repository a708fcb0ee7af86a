package main

import (
	"errors"
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"strings"
)

const isiPath = "github.com/isigw/isigw/isi"

// loader reads packages from source. It ignores generated files and type
// errors, since a package does not compile until its code has been generated.
type loader struct {
	dir      string
	fset     *token.FileSet
	packages map[string]*source
	types    map[token.Pos]declaration // by the position of the name
	comments map[token.Pos]string      // line comments of fields and constants, likewise
}

// source is one package.
type source struct {
	*types.Package
	files []*ast.File
}

// declaration is what the comment above a type says.
type declaration struct {
	doc       string
	directive string // "pdu", "record", "element" or empty
	options   options
}

// options are the words of a directive or a tag. A bare word maps to "", and a
// directive's first word is also kept under "".
type options map[string]string

func (o options) has(key string) bool {
	_, ok := o[key]
	return ok
}

func newLoader(dir string) *loader {
	return &loader{
		dir:      dir,
		fset:     token.NewFileSet(),
		packages: map[string]*source{},
		types:    map[token.Pos]declaration{},
		comments: map[token.Pos]string{},
	}
}

// Import implements types.Importer. No description uses the standard library.
func (l *loader) Import(path string) (*types.Package, error) {
	if host, _, _ := strings.Cut(path, "/"); !strings.Contains(host, ".") {
		return nil, errors.New("not needed")
	}
	if l.packages[path] == nil {
		context := build.Default
		context.Dir = l.dir
		found, err := context.Import(path, l.dir, build.FindOnly)
		if err != nil {
			return nil, err
		}
		if l.packages[path], err = l.load(found.Dir, path); err != nil {
			return nil, err
		}
	}
	return l.packages[path].Package, nil
}

func (l *loader) load(dir, path string) (*source, error) {
	found, err := build.ImportDir(dir, 0)
	if err != nil {
		return nil, err
	}
	s := &source{}
	for _, name := range found.GoFiles {
		if strings.HasSuffix(name, suffix) {
			continue
		}
		file, err := parser.ParseFile(l.fset, filepath.Join(dir, name), nil, parser.ParseComments)
		if err != nil {
			return nil, err
		}
		l.readComments(file)
		s.files = append(s.files, file)
	}
	config := types.Config{Importer: l, IgnoreFuncBodies: true, Error: func(error) {}}
	s.Package, _ = config.Check(path, l.fset, s.files, nil)
	return s, nil
}

func (l *loader) readComments(file *ast.File) {
	defaults := options{}
	for _, group := range file.Comments {
		if name, o := directive(group); name == "defaults" {
			defaults = o
		}
	}
	note := func(names []*ast.Ident, comment *ast.CommentGroup) {
		for _, name := range names {
			l.comments[name.Pos()] = strings.TrimSpace(comment.Text())
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.Field:
			note(n.Names, n.Comment)
		case *ast.ValueSpec:
			note(n.Names, n.Comment)
		case *ast.GenDecl:
			if n.Tok == token.TYPE && len(n.Specs) == 1 {
				l.types[n.Specs[0].Pos()] = declare(n.Doc, defaults)
			}
		}
		return true
	})
}

func declare(doc *ast.CommentGroup, defaults options) declaration {
	d := declaration{doc: strings.Join(strings.Fields(doc.Text()), " ")}
	if d.directive, d.options = directive(doc); d.directive == "pdu" || d.directive == "record" {
		for key, value := range defaults {
			if !d.options.has(key) {
				d.options[key] = value
			}
		}
	}
	return d
}

var directiveWord = regexp.MustCompile(`([^\s=]+)(?:=(?:"([^"]*)"|(\S*)))?`)

// directive returns the //isi: line of a comment, if it has one.
func directive(group *ast.CommentGroup) (string, options) {
	if group == nil {
		return "", nil
	}
	for _, c := range group.List {
		line, ok := strings.CutPrefix(c.Text, "//isi:")
		if !ok {
			continue
		}
		name, rest, _ := strings.Cut(line, " ")
		o := options{}
		for i, word := range directiveWord.FindAllStringSubmatch(rest, -1) {
			if i == 0 && (name == "pdu" || name == "record") {
				o[""] = word[0]
			} else {
				o[word[1]] = word[2] + word[3]
			}
		}
		return name, o
	}
	return "", nil
}
