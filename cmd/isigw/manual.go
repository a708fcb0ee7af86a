package main

import (
	"cmp"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/urfave/cli/v2"
)

func init() {
	register(&cli.Command{
		Name:  "manual",
		Usage: "write the manual page",
		Description: "Writes isigw(1) to standard output. To read it without the package:\n\n" +
			"   isigw manual | man -l -",
		Action: writeManual,
	})
}

const manualIntroduction = `.SH SYNOPSIS
.B isigw
.I command
.RI [ options "] [" arguments ]
.SH DESCRIPTION
.B isigw
stands at the edge of a TETRA network, and handles the signalling of its calls with other networks, PBXs and the
public ISDN. It carries no speech.
.B isigw run
is the gateway; the other commands operate it, test it and read its messages.
Results go to standard output, logs and progress to standard error.
.SH COMMANDS
`

const manualEnd = `.SH EXIT STATUS
0 for success, 1 for failure, 2 for a mistake in the command line or the configuration.
.SH FILES
.TP
.I /etc/isigw/gateway.yaml
The configuration of isigw.service.
.TP
.I /var/lib/isigw
Its store.
.TP
.I /usr/share/doc/isigw
The full manual. Begin with deployment.md.
`

// writeManual does not use the cli package's page, which has neither descriptions nor
// arguments, and does not say whose a subcommand is.
func writeManual(c *cli.Context) error {
	if err := wantArgs(c, 0); err != nil {
		return err
	}
	var page strings.Builder
	fmt.Fprintf(&page, ".TH ISIGW 1 \"\" \"isigw %s\"\n.nh\n.ad l\n.SH NAME\nisigw \\- %s\n%s", roff(c.App.Version), roff(c.App.Usage), manualIntroduction)
	describeCommands(&page, c.App.Name, commands)
	fmt.Fprint(&page, ".SH FINDING THE GATEWAY\nThe commands that talk to a running gateway take these options.\n")
	for _, f := range apiFlags() {
		if findsGateway(f) {
			describeFlag(&page, f)
		}
	}
	_, err := io.WriteString(c.App.Writer, page.String()+manualEnd)
	return err
}

func describeCommands(page *strings.Builder, parent string, list []*cli.Command) {
	for _, command := range list {
		if command.Hidden {
			continue
		}
		name := parent + " " + command.Name
		fmt.Fprintf(page, ".SS %s\n%s.\n", roff(strings.TrimSpace(name+" "+command.ArgsUsage)), roff(capitalised(command.Usage)))
		describeText(page, command.Description)
		remote := false
		for _, f := range command.VisibleFlags() {
			if findsGateway(f) {
				remote = true
			} else if f != cli.HelpFlag {
				describeFlag(page, f)
			}
		}
		if remote {
			fmt.Fprint(page, ".PP\nSee also FINDING THE GATEWAY.\n")
		}
		describeCommands(page, name, command.Subcommands)
	}
}

// findsGateway tells the flags that every client of the API has, so that they are described once.
func findsGateway(f cli.Flag) bool {
	flag, ok := f.(cli.CategorizableFlag)
	return ok && strings.HasPrefix(flag.GetCategory(), "finding the gateway")
}

// describeText fills paragraphs, and keeps the lines of those that have an indented one.
func describeText(page *strings.Builder, text string) {
	for paragraph := range strings.SplitSeq(text, "\n\n") {
		if strings.Contains("\n"+paragraph, "\n ") {
			fmt.Fprintf(page, ".PP\n.nf\n%s\n.fi\n", roff(paragraph))
		} else if paragraph != "" {
			fmt.Fprintf(page, ".PP\n%s\n", roff(paragraph))
		}
	}
}

var placeholder = regexp.MustCompile("`([^`]*)`")

func describeFlag(page *strings.Builder, f cli.Flag) {
	flag, ok := f.(cli.DocGenerationFlag)
	if !ok {
		return
	}
	head, text := `\fB`+roff(strings.Join(spellings(f), ", "))+`\fR`, capitalised(usageOf(flag))+"."
	if flag.TakesValue() {
		head += ` \fI` + roff(cmp.Or(strings.Trim(placeholder.FindString(flag.GetUsage()), "`"), "VALUE")) + `\fR`
		if value := flag.GetDefaultText(); strings.Trim(value, `"0s`) != "" {
			text += " The default is " + value + "."
		}
	}
	fmt.Fprintf(page, ".TP\n%s\n%s\n", head, roff(text))
}

func usageOf(flag cli.DocGenerationFlag) string { return strings.ReplaceAll(flag.GetUsage(), "`", "") }

// spellings returns a flag's names as they are typed.
func spellings(f cli.Flag) (typed []string) {
	for _, name := range f.Names() {
		typed = append(typed, "--"[:min(len(name), 2)]+name)
	}
	return typed
}

func capitalised(text string) string {
	first := min(len(text), 1)
	return strings.ToUpper(text[:first]) + text[first:]
}

var roffEscapes = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "`", `\(ga`, "\n.", "\n\\&.")

// roff keeps text from being read as requests, and examples fit to be pasted.
func roff(text string) string { return roffEscapes.Replace("\n" + text)[1:] }
