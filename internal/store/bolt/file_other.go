//go:build !unix

package bolt

import "os"

// Windows cannot sync a folder, and its files inherit their rights from it.

func syncFolder(string) error { return nil }

func inheritOwner(*os.File, string) error { return nil }
