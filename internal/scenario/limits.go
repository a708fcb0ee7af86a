package scenario

// The limits of a scenario.
const (
	MaxFileSize = 4 << 20 // octets
	MaxDepth    = 24      // levels of nesting
	MaxKeys     = 64      // in one mapping
	MaxGroup    = 32      // steps in any order, and items in a list of an expectation
	MaxMistakes = 50      // that are reported

	maxExpanded = 4 * MaxFileSize // octets, with aliases and variables written out
	maxLine     = 64 << 10
	maxSigns    = 750_000 // commas, brackets, colons and dashes
	maxEmpty    = 200     // keys and entries without a value, which cost the YAML parser dearly
)
