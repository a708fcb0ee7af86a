package main

import (
	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/wireshark"
)

func init() {
	register(&cli.Command{
		Name:  "dissector",
		Usage: "write a Wireshark dissector for the ISI operation",
		Description: `Writes a Lua script to standard output. Save it in Wireshark's personal Lua
plugins folder (Help, About, Folders), or name it to tshark:

   isigw dissector > isi.lua
   tshark -X lua_script:isi.lua -r calls.pcapng -Y 'isi.crt.crv == "total"'

A field's filter is isi.FAMILY.KEY, after its JSON: isi.ccbs.ccbsi. There are
also isi.pdu for a PDU's name, isi.itsi for any ITSI, and isi.damaged.`,
		Action: writeDissector,
	})
}

func writeDissector(c *cli.Context) error {
	if c.Args().Present() {
		return usagef("dissector takes no argument, and writes to standard output: isigw dissector > isi.lua")
	}
	_, err := c.App.Writer.Write(wireshark.Lua())
	return err
}
