// Greet is a command for the guest to run.
package main

import "fmt"

func main() { fmt.Println("hello") }
