package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"runtime/pprof"
	"time"
)

// What is measured runs in a process of its own, so that it shares no heap, collector or
// scheduler with the load or the baseline. It is this program again, in a role. The two talk
// in JSON over the child's standard input and output, and the child ends with its input.
const (
	roleVariable    = "ISIGW_BENCH_ROLE"
	profileVariable = "ISIGW_BENCH_PROFILE"
)

type role string

var roles = map[role]func(pipe) error{"gateway": playGateway, "relay": playRelay, "core": playCore, "reader": playReader}

type pipe struct {
	*json.Encoder
	*json.Decoder
}

// playRole returns only in the parent.
func playRole() {
	play := roles[role(os.Getenv(roleVariable))]
	if play == nil {
		return
	}
	if file, err := os.Create(os.Getenv(profileVariable)); err == nil {
		_ = pprof.StartCPUProfile(file) // none is running
	}
	err := play(pipe{json.NewEncoder(os.Stdout), json.NewDecoder(os.Stdin)})
	if pprof.StopCPUProfile(); err != nil && !errors.Is(err, io.EOF) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
	os.Exit(0)
}

type process struct {
	pipe
	command *exec.Cmd
	input   io.Closer
}

// spawn starts a role on a number of cores. The name is that of its profile.
func (b *bench) spawn(as role, name string, cores int) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	command, profile := exec.Command(self), ""
	if b.profiles != "" {
		profile = filepath.Join(b.profiles, name+".pprof")
	}
	command.Env = append(os.Environ(), roleVariable+"="+string(as), profileVariable+"="+profile, fmt.Sprint("GOMAXPROCS=", cores))
	command.Stderr = os.Stderr
	input, err1 := command.StdinPipe()
	output, err2 := command.StdoutPipe()
	if err := cmp.Or(err1, err2); err != nil {
		return nil, err
	}
	return &process{pipe{json.NewEncoder(input), json.NewDecoder(output)}, command, input}, command.Start()
}

func ask[Answer any](p *process, question any) (answer Answer, err error) {
	if err = p.Encode(question); err == nil {
		err = p.Decode(&answer)
	}
	if err != nil {
		err = fmt.Errorf("process %d does not answer: %w", p.command.Process.Pid, err)
	}
	return answer, err
}

// stop ends the process, unless it has ended, and returns the CPU time that it has used.
func (p *process) stop() time.Duration {
	_ = p.input.Close()
	_ = p.command.Wait() // it has said why it failed
	return p.command.ProcessState.UserTime() + p.command.ProcessState.SystemTime()
}

func (p *process) kill() {
	_ = p.command.Process.Kill() // it may have ended
	p.stop()
}

func liveHeap() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.GC() // pools last for two
	runtime.ReadMemStats(&stats)
	if name := os.Getenv(profileVariable); name != "" {
		if file, err := os.Create(fmt.Sprintf("%s.heap-%d", name, time.Now().Unix())); err == nil {
			_ = cmp.Or(pprof.WriteHeapProfile(file), file.Close()) // the figures do not need it
		}
	}
	return int(stats.HeapAlloc)
}
