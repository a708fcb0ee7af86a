package conf

import _ "embed"

//go:embed example.yaml
var example string

// Example returns a commented configuration that runs on loopback as it is.
func Example() string { return example }
