// Package system has only tests. They run the real binary in network namespaces and in a QEMU
// guest, and disturb it with loss, partitions, signals, overload and a failing etcd.
//
// They wait on real time, so they run side by side and skip under -short. The binary is
// not instrumented, so they skip under the race detector too.
package system
