package guest

import (
	"bytes"
	"debug/elf"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

const (
	modeFolder  = 0o040755
	modeProgram = 0o100755
)

// archive is a cpio archive in the "newc" format, which the kernel unpacks as its root.
type archive struct {
	bytes.Buffer
	entries int
}

func (a *archive) add(name string, mode int, contents []byte) {
	a.entries++
	a.WriteString("070701")
	// Inode, mode, owner, group, links, time, size, four device numbers, name size, checksum.
	for _, number := range []int{a.entries, mode, 0, 0, 1, 0, len(contents), 0, 0, 0, 0, len(name) + 1, 0} {
		fmt.Fprintf(a, "%08X", number)
	}
	for _, part := range [][]byte{[]byte(name + "\x00"), contents} {
		a.Write(part)
		a.Write(make([]byte, -a.Len()&3))
	}
}

func (a *archive) copy(folder string, paths ...string) error {
	a.add(folder, modeFolder, nil)
	for _, path := range paths {
		contents, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		a.add(folder+"/"+filepath.Base(path), modeProgram, contents)
	}
	return nil
}

func writeInitrd(path, kernel, busybox string, config Config) error {
	if err := checkStatic(config.Program); err != nil {
		return err
	}
	modules, err := filepath.Glob(filepath.Join(kernel, "modules", "*.ko"))
	if err != nil {
		return err
	}
	var a archive
	for folder, files := range map[string][]string{
		"bin": {busybox}, "modules": modules, "work": append([]string{config.Program}, config.Files...),
		"dev": nil, "proc": nil, "tmp": nil,
	} {
		if err := a.copy(folder, files...); err != nil {
			return err
		}
	}
	a.add("init", modeProgram, []byte(initScript(config)))
	a.add("TRAILER!!!", 0, nil)
	return os.WriteFile(path, a.Bytes(), 0o600)
}

func initScript(config Config) string {
	network := ""
	if config.Tap {
		network = fmt.Sprintf("ip addr add %s/24 dev eth0\nip addr add %s/24 dev eth0\nip link set eth0 up", GuestAddr, GuestAddr2)
	}
	command := append([]string{"env", insideVariable + "=1"}, config.Env...)
	command = append(append(command, "/work/"+filepath.Base(config.Program)), config.Args...)
	for i, word := range command {
		command[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	// The last close of a serial port waits until all has been sent.
	return `#!/bin/busybox sh
/bin/busybox --install -s /bin
export PATH=/work:/bin
mount -t devtmpfs dev /dev
mount -t proc proc /proc
for module in /modules/*.ko; do insmod "$module"; done
ip link set lo up
mkdir /etc
echo 127.0.0.1 localhost >/etc/hosts
` + network + `
cd /work
stty -F /dev/ttyS1 raw
` + strings.Join(command, " ") + ` </dev/null >/dev/ttyS1 2>&1
echo $? >/dev/ttyS2
reboot -f
`
}

// checkStatic refuses a program that the guest, which has no libraries, could not run.
func checkStatic(path string) error {
	file, err := elf.Open(path)
	if err != nil {
		return fmt.Errorf("%s is not a Linux program: %w", path, err)
	}
	defer file.Close()
	if file.Machine != elf.EM_X86_64 {
		return fmt.Errorf("%s is for %v, not amd64", path, file.Machine)
	}
	for _, segment := range file.Progs {
		if segment.Type == elf.PT_INTERP {
			return fmt.Errorf("%s is not linked statically", path)
		}
	}
	return nil
}
