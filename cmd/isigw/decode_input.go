package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/isigw/isigw/internal/capture"
	"github.com/isigw/isigw/internal/dissect"
	"github.com/isigw/isigw/internal/progress"
	"github.com/isigw/isigw/isi"
)

// messageInput is where decode and ladder get their messages.
type messageInput struct {
	stdin  io.Reader
	stderr io.Writer
	out    *bufio.Writer
	// onTerminal says that results go to a terminal, where a bar would get between them.
	onTerminal bool

	layer dissect.Layer
	hex   *isi.Bits // given on the command line
	files []string

	decoder  *dissect.Decoder
	bar      *progress.Bar
	count    int
	badLines int
}

func newMessageInput(c *cli.Context) (*messageInput, error) {
	in := &messageInput{
		stdin: c.App.Reader, stderr: c.App.ErrWriter, files: c.Args().Slice(),
		out: bufio.NewWriterSize(c.App.Writer, 256<<10), onTerminal: progress.IsTerminal(c.App.Writer),
	}
	if len(in.files) == 0 {
		return nil, usagef("an input is needed: %s; see %s --help", c.Command.ArgsUsage, c.Command.HelpName)
	}
	_, statErr := os.Stat(in.files[0])
	if in.files[0] == "-" || statErr == nil || errors.Is(statErr, fs.ErrPermission) {
		return in, nil
	}
	b, err := dissect.ParseHex(strings.Join(in.files, " "))
	if err != nil {
		return nil, fmt.Errorf("%.80q is no file, and is not hex: %w", strings.Join(in.files, " "), err)
	}
	in.hex, in.files = &b, nil
	return in, nil
}

func (in *messageInput) rereadable() bool {
	return !slices.ContainsFunc(in.files, func(name string) bool {
		info, err := os.Stat(name)
		return name == "-" || err != nil || !info.Mode().IsRegular()
	})
}

// preview reads the input in silence. Whatever is wrong with it, the real reading says.
func (in *messageInput) preview(visit func(*dissect.Message)) {
	quiet := *in
	quiet.onTerminal = false
	_ = quiet.read(io.Discard, func(m *dissect.Message) error { visit(m); return nil })
}

// messages passes on each message. It fails at the end if any hex did not decode.
func (in *messageInput) messages(visit func(*dissect.Message) error) error {
	return in.read(in.stderr, visit)
}

func (in *messageInput) read(remarks io.Writer, visit func(*dissect.Message) error) error {
	in.decoder = new(dissect.Decoder)
	if in.hex != nil {
		m, err := in.fromHex(*in.hex)
		if err != nil {
			return err
		}
		if err := visit(m); err != nil || m.Complete() {
			return err
		}
		return m.Err()
	}
	for _, name := range in.files {
		if err := in.readFile(name, remarks, visit); err != nil {
			return err
		}
	}
	if in.badLines > 0 {
		return fmt.Errorf("%s did not decode", counted(in.badLines, "line"))
	}
	return nil
}

func (in *messageInput) fromHex(b isi.Bits) (*dissect.Message, error) {
	switch {
	case in.layer < dissect.SS && b.Len%8 != 0:
		return nil, fmt.Errorf("%v takes whole octets, not %d bits: for a TETRA PDU name its layer, as in --as ss", in.layer, b.Len)
	case in.layer == dissect.PSS1:
		in.count++
		return in.decoder.Decode(capture.Record{Data: b.Bytes}), nil
	}
	in.count++
	return dissect.Decode(in.layer, b), nil
}

func (in *messageInput) readFile(name string, remarks io.Writer, visit func(*dissect.Message) error) error {
	from, err := openInput(name, in.stdin)
	if err != nil {
		return err
	}
	defer from.close()
	if name == "-" {
		name = "standard input"
	}
	if name = dissect.Printable(name); !in.onTerminal && !isTerminalInput(from.Reader) {
		in.bar = progress.Bytes(in.stderr, name, from.size)
	}
	defer in.endBar()
	buffered := bufio.NewReader(flushingReader{in.bar.Reader(from), in.out})
	remark := func(format string, args ...any) {
		in.endBar()
		in.out.Flush()
		fmt.Fprintf(remarks, "%s: %s\n", name, fmt.Sprintf(format, args...))
	}
	if start, _ := buffered.Peek(4); capture.IsCapture(start) {
		err = in.readCapture(buffered, remark, visit)
	} else {
		err = in.readHexLines(buffered, remark, visit)
	}
	if _, namesItsFile := errors.AsType[*fs.PathError](err); err == nil || namesItsFile {
		return err
	}
	return fmt.Errorf("%s: %w", name, err)
}

func (in *messageInput) endBar() {
	in.bar.Done()
	in.bar = nil
}

func isTerminalInput(r io.Reader) bool {
	file, ok := r.(*os.File)
	return ok && progress.IsTerminal(file)
}

func (in *messageInput) readCapture(from io.Reader, remark func(string, ...any), visit func(*dissect.Message) error) error {
	if in.layer != dissect.PSS1 {
		return usagef("a capture holds whole messages, so --as %v does not apply", in.layer)
	}
	r, err := capture.NewReader(from)
	if err != nil {
		return err
	}
	damaged := 0
	record, err := r.Next()
	for ; err == nil; record, err = r.Next() {
		m := in.decoder.Decode(record)
		if in.count++; m.Err() != nil {
			damaged++
		}
		if err := visit(m); err != nil {
			return err
		}
	}
	contents := r.Contents()
	if contents.Records == 0 {
		remark("no ISI or QSIG messages; it holds %v", contents)
	}
	if damaged > 0 {
		remark("damage in %d of %s", damaged, counted(contents.Records, "message"))
	}
	if contents.Incomplete > 0 {
		remark("%s could not be joined to a whole message", counted(contents.Incomplete, "fragment"))
	}
	if contents.CutShort {
		remark("cut short after %s", counted(contents.Packets, "packet"))
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (in *messageInput) readHexLines(from io.Reader, remark func(string, ...any), visit func(*dissect.Message) error) error {
	lines, before := textLines(from), in.count
	for number := 1; lines.Scan(); number++ {
		if bytes.IndexByte(lines.Bytes(), 0) >= 0 {
			return errors.New("neither a pcap or pcapng file, nor text in UTF-8 or in UTF-16 with a byte-order mark")
		}
		line, _, _ := strings.Cut(lines.Text(), "#")
		if strings.Trim(line, " \t\u00a0\ufeff\x1a") == "" {
			continue
		}
		b, err := dissect.ParseHex(line)
		var m *dissect.Message
		if err == nil {
			m, err = in.fromHex(b)
		}
		if err == nil {
			if err := visit(m); err != nil {
				return err
			}
			if m.Complete() {
				continue
			}
			err = m.Err()
		}
		in.badLines++
		remark("line %d: %v", number, err)
		if in.count == before && number >= maxLinesWithoutHex {
			return errors.New("neither a pcap or pcapng file, nor lines of hex")
		}
	}
	if in.count == before && in.badLines == 0 && lines.Err() == nil {
		remark("no messages; it is empty")
	}
	return lineError(lines.Err())
}

const maxLinesWithoutHex = 20
