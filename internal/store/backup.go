package store

import (
	"bufio"
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
)

// A backup is, with numbers big-endian:
//
//	"isigw backup\n", format:32
//	for each record in key order: key length:8, value length:16, key, value
//	0:8, the SHA-256 of all that precedes it
const (
	backupMagic  = "isigw backup\n"
	recordHeader = 3
	chunkOctets  = 1 << 19
)

const snapshotTries = 3

// A Snapshot is the whole content of a store, in memory.
type Snapshot struct {
	chunks  [][]byte // of whole records, as in a backup
	records int
}

// Backup writes a consistent copy of a running store and returns its number of records.
// The copy is taken first, so a slow w never holds up the store.
func Backup(ctx context.Context, from Backend, w io.Writer) (int, error) {
	var s Snapshot
	err := ErrSnapshotGone
	for try := 0; try < snapshotTries && errors.Is(err, ErrSnapshotGone); try++ {
		s = Snapshot{}
		err = from.Load(ctx, s.add)
	}
	if err != nil {
		return 0, err
	}
	parts := net.Buffers{binary.BigEndian.AppendUint32([]byte(backupMagic), Format)}
	parts = append(append(parts, s.chunks...), []byte{0})
	sum := sha256.New()
	for _, part := range parts {
		sum.Write(part)
	}
	parts = append(parts, sum.Sum(nil))
	if _, err := parts.WriteTo(w); err != nil {
		return 0, fmt.Errorf("writing the backup: %w", err)
	}
	return s.records, nil
}

func (s *Snapshot) add(r Record) error {
	if err := Check(r); err != nil {
		return err
	}
	if len(s.chunks) == 0 {
		s.chunks = [][]byte{nil}
	} else if len(s.chunks[len(s.chunks)-1])+recordHeader+len(r.Key)+len(r.Value) > chunkOctets {
		s.chunks = append(s.chunks, make([]byte, 0, chunkOctets))
	}
	chunk := &s.chunks[len(s.chunks)-1]
	*chunk = binary.BigEndian.AppendUint16(append(*chunk, byte(len(r.Key))), uint16(len(r.Value)))
	*chunk = append(append(*chunk, r.Key...), r.Value...)
	s.records++
	return nil
}

// Len returns the number of records.
func (s *Snapshot) Len() int { return s.records }

// CopyTo commits the records to a backend, a chunk at a time.
func (s *Snapshot) CopyTo(ctx context.Context, to Backend) error {
	var batch []Record
	for _, chunk := range s.chunks {
		for batch = batch[:0]; len(chunk) > 0; {
			value := recordHeader + int(chunk[0])
			end := value + int(binary.BigEndian.Uint16(chunk[1:]))
			batch = append(batch, Record{Key: chunk[recordHeader:value], Value: chunk[value:end]})
			chunk = chunk[end:]
		}
		if err := to.Commit(ctx, batch); err != nil {
			return err
		}
	}
	return nil
}

// ReadBackup reads and verifies a whole backup.
func ReadBackup(r io.Reader) (*Snapshot, error) {
	s, err := readBackup(bufio.NewReaderSize(r, 1<<16))
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		err = fmt.Errorf("%w: it is cut short", ErrDamaged)
	}
	if err != nil {
		return nil, fmt.Errorf("backup: %w", err)
	}
	return s, nil
}

func readBackup(r io.Reader) (*Snapshot, error) {
	sum := sha256.New()
	summed := io.TeeReader(r, sum)
	var head [len(backupMagic) + 4]byte
	if _, err := io.ReadFull(summed, head[:]); err != nil {
		return nil, err
	}
	if string(head[:len(backupMagic)]) != backupMagic {
		return nil, fmt.Errorf("%w: it does not start as an isigw backup does", ErrDamaged)
	}
	if err := CheckFormat(binary.BigEndian.Uint32(head[len(backupMagic):])); err != nil {
		return nil, err
	}
	s, err := readRecords(summed)
	if err != nil {
		return nil, err
	}
	tail, err := io.ReadAll(io.LimitReader(r, sha256.Size+1))
	switch {
	case err != nil:
		return nil, err
	case len(tail) < sha256.Size:
		return nil, io.ErrUnexpectedEOF
	case !bytes.Equal(tail[:sha256.Size], sum.Sum(nil)):
		return nil, fmt.Errorf("%w: wrong checksum", ErrDamaged)
	case len(tail) > sha256.Size:
		return nil, fmt.Errorf("%w: data follows its end", ErrDamaged)
	}
	return s, nil
}

func readRecords(r io.Reader) (*Snapshot, error) {
	var s Snapshot
	var previous []byte
	buf := make([]byte, MaxKey+MaxValue)
	for {
		if _, err := io.ReadFull(r, buf[:1]); err != nil || buf[0] == 0 {
			return &s, err
		}
		if _, err := io.ReadFull(r, buf[1:recordHeader]); err != nil {
			return nil, err
		}
		key, value := int(buf[0]), int(binary.BigEndian.Uint16(buf[1:]))
		if key > MaxKey || value > MaxValue {
			return nil, fmt.Errorf("%w: record %d is too long", ErrDamaged, s.records+1)
		}
		if _, err := io.ReadFull(r, buf[:key+value]); err != nil {
			return nil, err
		}
		if bytes.Compare(previous, buf[:key]) >= 0 {
			return nil, fmt.Errorf("%w: record %d is out of order", ErrDamaged, s.records+1)
		}
		previous = append(previous[:0], buf[:key]...)
		if err := s.add(Record{Key: buf[:key], Value: buf[key : key+value]}); err != nil {
			return nil, err
		}
	}
}
