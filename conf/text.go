package conf

import (
	"unicode"

	"github.com/isigw/isigw/conf/yamlfile"
)

// A secret's file is read and decoded as the configuration is.
var (
	readFile   = yamlfile.Read
	decodeText = yamlfile.Decode
)

func isControl(r rune) bool { return unicode.IsControl(r) && r != '\n' && r != '\t' }
