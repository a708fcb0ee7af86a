package main

import (
	"fmt"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
)

const module = "github.com/isigw/isigw/"

// figures are the results of Go benchmarks, by name and unit: "InvokeDecode/asn1 ns/op".
type figures map[string]series

var resultLine = regexp.MustCompile(`(?m)^Benchmark(\S+?)(?:-\d+)?\s+\d+\s+(.*)$`)

func (f figures) read(output string) {
	for _, line := range resultLine.FindAllStringSubmatch(output, -1) {
		for fields := strings.Fields(line[2]); len(fields) >= 2; fields = fields[2:] {
			if value, err := strconv.ParseFloat(fields[0], 64); err == nil {
				key := line[1] + " " + fields[1]
				f[key] = append(f[key], value)
			}
		}
	}
}

// benchmark runs a package's own benchmarks some times over, and wants these figures of each time.
func benchmark(pkg, pattern, length string, times int, wanted ...string) (figures, error) {
	f := figures{}
	for time := range times {
		output, err := exec.Command("go", "test", "-v", "-vet=off", "-run=^$", "-bench="+pattern, "-benchtime="+length, module+pkg).CombinedOutput()
		if err != nil {
			return nil, fmt.Errorf("go test: %w\n%s", err, output)
		}
		f.read(string(output))
		for _, key := range wanted {
			if len(f[key]) != time+1 {
				return nil, fmt.Errorf("go test gave no %s:\n%s", key, output)
			}
		}
	}
	return f, nil
}

func (b *bench) codec() (rows []row, err error) {
	for _, way := range []struct {
		name   string
		target float64
	}{{"Decode", 15}, {"Encode", 40}} {
		name := "Invoke" + way.name
		ours, theirs, allocations := name+"/isigw ns/op", name+"/asn1 ns/op", name+"/isigw allocs/op"
		f, err := benchmark("isi", name, (b.turn / 4).String(), b.rounds, ours, theirs, allocations)
		if err != nil {
			return nil, err
		}
		r := compare(way.name+" a 42-octet Invoke", "%.1f ns", f[ours], "`encoding/asn1`", f[theirs]).speedUp().atLeast(way.target)
		r.ours += fmt.Sprintf(", %.0f allocations", f[allocations].median())
		r.target, r.met = r.target+", none", r.met && f[allocations].median() == 0
		rows = append(rows, r)
	}
	return rows, nil
}

func (b *bench) decode() (rows []row, err error) {
	for _, c := range []struct{ name, work string }{{"links", "a gateway's capture"}, {"foreign", "another tool's capture"}} {
		ours, theirs := "DecodeJSON/"+c.name+"/isigw messages/s", "DecodeJSON/"+c.name+"/tshark messages/s"
		f, err := benchmark("cmd/isigw", "DecodeJSON/^"+c.name+"$", b.turn.String(), 1, ours, theirs)
		if err != nil {
			return nil, err
		}
		rows = append(rows, compare("`decode --json` of "+c.work, "%.0f messages/s", f[ours], "`tshark -T ek -J q931`", f[theirs]).atLeast(20))
	}
	return rows, nil
}

func (b *bench) importing() ([]row, error) {
	const name = "ImportBesideCalls/1000000"
	f, err := benchmark("cmd/isigw", name, "1x", 1, name+" ns/op", name+" p99-ms/call", name+" max-ms/call")
	if err != nil {
		return nil, err
	}
	return []row{{
		work: "Import 1000000 subscribers from CSV, beside calls",
		ours: fmt.Sprintf("%.1f s; set-ups p99 %.1f ms, at most %.0f ms", f[name+" ns/op"][0]/1e9, f[name+" p99-ms/call"][0], f[name+" max-ms/call"][0]),
	}}, nil
}
