package bolt

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/internal/store/storetest"
)

const childEnv = "ISIGW_TEST_FOLDER"

// asChild returns a command that runs this test again, with a folder in childEnv.
func asChild(t *testing.T, folder string) *exec.Cmd {
	child := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=1m")
	child.Env = append(os.Environ(), childEnv+"="+folder)
	return child
}

// writeUntilKilled prints the number of each write that is confirmed. Write n adds record n-1
// and sets "count" to n.
func writeUntilKilled(t *testing.T, folder string) {
	s, window := mustOpen(t, folder), make(chan struct{}, 256)
	s.sweepAt = 30 // so that kills land in sweeps
	count, _ := strconv.ParseUint(storetest.Read(t, s)["count"], 10, 64)
	confirmed := count
	w := store.NewWriter(s, store.WriterConfig{Committed: func(seq uint64, err error) {
		if err == nil {
			for fmt.Println(seq); confirmed < seq; confirmed++ {
				<-window
			}
		}
	}})
	for range 1_000_000 {
		window <- struct{}{}
		count++
		must(t, w.Write(count, storetest.Numbered(count-1), storetest.Put("count", fmt.Sprint(count))))
	}
}

func TestAcknowledgedWritesSurviveKill(t *testing.T) {
	if folder := os.Getenv(childEnv); folder != "" {
		writeUntilKilled(t, folder)
		return
	}
	folder := t.TempDir()
	for round := range 6 {
		child := asChild(t, folder)
		output, err := child.StdoutPipe()
		must(t, err)
		must(t, child.Start())
		acknowledged := 0
		for lines, n := bufio.NewScanner(output), 0; lines.Scan(); n++ {
			acknowledged, err = strconv.Atoi(lines.Text())
			must(t, err)
			if n == 3*round {
				if round == 0 {
					if _, err := Open(folder); !errors.Is(err, store.ErrInUse) {
						t.Errorf("a second process: got %v", err)
					}
				}
				must(t, child.Process.Kill())
			}
		}
		_ = child.Wait()
		s := mustOpen(t, folder)
		count, _ := strconv.Atoi(storetest.Read(t, s)["count"])
		if acknowledged == 0 || count < acknowledged {
			t.Fatalf("%d writes stored, %d acknowledged", count, acknowledged)
		}
		storetest.Expect(t, s, storetest.Content{"count": fmt.Sprint(count)}.Apply(storetest.Series(count)...))
		must(t, s.Close())
	}
}

// overfill writes more than fits, makes room at the first failure, and expects a recovery.
func overfill(t *testing.T, s *Store, cause error, makeRoom func()) {
	outcomes := make(chan error, 100)
	w := store.NewWriter(s, store.WriterConfig{Committed: func(_ uint64, err error) {
		if !errors.Is(err, store.ErrStalled) {
			outcomes <- err
		}
	}})
	series := storetest.Series(20_000)
	must(t, w.Write(1, series...))
	if err := <-outcomes; err == nil || !strings.Contains(err.Error(), cause.Error()) {
		t.Fatalf("got %v, want %v", err, cause)
	}
	storetest.Expect(t, s, storetest.Content{})
	must(t, w.Write(2, storetest.Put("meanwhile", "v")))
	for makeRoom(); <-outcomes != nil; {
	}
	must(t, errors.Join(w.Close(t.Context()), s.Close()))
	storetest.Expect(t, mustOpen(t, filepath.Dir(s.path)), storetest.Content{"meanwhile": "v"}.Apply(series...))
}

func TestFileSizeLimit(t *testing.T) {
	folder := os.Getenv(childEnv)
	if folder == "" {
		if output, err := asChild(t, t.TempDir()).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	var limit syscall.Rlimit
	must(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
	setLimit := func(size uint64) {
		must(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: size, Max: limit.Max}))
	}
	setLimit(2 * pageSize)
	_, err := Open(folder)
	if entries, _ := os.ReadDir(folder); !errors.Is(err, syscall.EFBIG) || len(entries) > 0 {
		t.Fatalf("a failed first start gave %v and left %v", err, entries)
	}
	setLimit(1 << 18)
	overfill(t, mustOpen(t, folder), syscall.EFBIG, func() { setLimit(limit.Cur) })
}

func TestFullDisk(t *testing.T) {
	const noMount = 77
	folder := os.Getenv(childEnv)
	if folder == "" {
		child := asChild(t, t.TempDir())
		child.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}},
			GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		}
		output, err := child.CombinedOutput()
		if child.ProcessState == nil || child.ProcessState.ExitCode() == noMount {
			t.Skipf("cannot mount a private tmpfs, so only TestFileSizeLimit fills the store: %v %s", err, output)
		} else if err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
		return
	}
	if err := syscall.Mount("tmpfs", folder, "tmpfs", 0, "size=8m"); err != nil {
		fmt.Println(err)
		os.Exit(noMount)
	}
	s, ballast := mustOpen(t, folder), filepath.Join(folder, "ballast")
	must(t, os.WriteFile(ballast, make([]byte, 7<<20), 0o600))
	overfill(t, s, syscall.ENOSPC, func() { must(t, os.Remove(ballast)) })
}

func TestAFileCutShortWhileOpenIsAnErrorNotAFault(t *testing.T) {
	for _, pages := range []int64{0, 2} {
		s := mustOpen(t, folderWith(t, fixture(t)))
		must(t, os.Truncate(s.path, pages*pageSize))
		for _, err := range []error{s.Commit(t.Context(), storetest.Series(1)), s.Load(t.Context(), nil), s.Close()} {
			if !errors.Is(err, store.ErrDamaged) {
				t.Errorf("%d pages: got %v", pages, err)
			}
		}
	}
}
