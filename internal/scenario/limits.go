package scenario

// The limits of a scenario.
const (
	maxFileSize = 4 << 20 // octets
	maxDepth    = 24      // levels of nesting
	maxKeys     = 64      // in one mapping
	maxGroup    = 32      // steps in any order, and items in a list of an expectation
	maxMistakes = 50      // that are reported

	maxExpanded = 4 * maxFileSize // octets, with aliases and variables written out
	maxLine     = 64 << 10
	maxSigns    = 750_000 // commas, brackets, colons and dashes
	maxEmpty    = 200     // keys and entries without a value, which cost the YAML parser dearly
)
