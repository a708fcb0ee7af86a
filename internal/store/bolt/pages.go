package bolt

import (
	"bytes"
	"encoding/binary"
	"hash/fnv"
	"io"
	"os"
)

// bbolt trusts its file: a wrong page number or length makes it fault, loop or exhaust memory,
// and its own Check does so on a goroutine where nothing can recover. So the structure is
// verified here first, with ordinary reads. The layout is that of bbolt's file version 2.
const (
	pageHeader   = 16 // id:64, flags:16, count:16, overflow:32
	elementSize  = 16
	bucketHeader = 16 // root page:64, sequence:64

	branchPage   = 0x01
	leafPage     = 0x02
	freelistPage = 0x10
	bucketEntry  = 0x01

	// Offsets in a meta page.
	metaPageSize = 24
	metaRoot     = 32
	metaFreelist = 48
	metaPages    = 56
	metaTxID     = 64
	metaChecksum = 72

	maxDepth = 32
)

var native = binary.NativeEndian

type pageChecker struct {
	file    io.ReaderAt
	claimed []bool // by page: is it in the tree or on the free list?
	buffers [maxDepth][]byte
}

func checkPages(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return checkImage(file, info.Size())
}

// checkImage verifies that every page is either free or at exactly one place in an ordered tree.
func checkImage(file io.ReaderAt, size int64) error {
	meta, err := currentMeta(file)
	if err != nil {
		return err
	}
	pages := native.Uint64(meta[metaPages:])
	if pages < 4 || pages > uint64(size/pageSize) {
		return damaged("cut short: %d of its %d pages are there", size/pageSize, pages)
	}
	c := pageChecker{file: file, claimed: make([]bool, pages)}
	c.claimed[0], c.claimed[1] = true, true
	if err := c.freelist(native.Uint64(meta[metaFreelist:])); err != nil {
		return err
	}
	if err := c.tree(native.Uint64(meta[metaRoot:]), 0, nil, nil); err != nil {
		return err
	}
	for id, claimed := range c.claimed {
		if !claimed {
			return damaged("page %d is neither used nor free", id)
		}
	}
	return nil
}

// currentMeta insists on both meta pages. bbolt would silently fall back on the older one,
// and so lose an acknowledged commit. Each lies within one sector, so a crash does not tear it.
func currentMeta(file io.ReaderAt) ([]byte, error) {
	var current []byte
	for id := range int64(2) {
		meta := make([]byte, metaChecksum+8)
		if _, err := file.ReadAt(meta, id*pageSize); err != nil {
			return nil, err
		}
		sum := fnv.New64a()
		sum.Write(meta[pageHeader:metaChecksum])
		if sum.Sum64() != native.Uint64(meta[metaChecksum:]) || native.Uint32(meta[metaPageSize:]) != pageSize {
			return nil, damaged("meta page %d is not valid", id)
		}
		if current == nil || native.Uint64(meta[metaTxID:]) > native.Uint64(current[metaTxID:]) {
			current = meta
		}
	}
	return current, nil
}

func (c *pageChecker) claim(id uint64) error {
	if id >= uint64(len(c.claimed)) || c.claimed[id] {
		return damaged("page %d is out of range or used twice", id)
	}
	c.claimed[id] = true
	return nil
}

// read claims a page with its overflow pages. The result lasts until the next read at that depth.
func (c *pageChecker) read(id uint64, depth int) ([]byte, error) {
	if depth >= maxDepth {
		return nil, damaged("page %d lies too deep", id)
	}
	if c.buffers[depth] == nil {
		c.buffers[depth] = make([]byte, pageSize)
	}
	page := c.buffers[depth]
	if err := c.claim(id); err != nil {
		return nil, err
	}
	if _, err := c.file.ReadAt(page, int64(id)*pageSize); err != nil {
		return nil, err
	}
	if native.Uint64(page) != id {
		return nil, damaged("page %d has a wrong number", id)
	}
	overflow := uint64(native.Uint32(page[12:]))
	if overflow == 0 {
		return page, nil
	}
	for i := range overflow {
		if err := c.claim(id + 1 + i); err != nil {
			return nil, err
		}
	}
	page = make([]byte, (1+overflow)*pageSize)
	_, err := c.file.ReadAt(page, int64(id)*pageSize)
	return page, err
}

func (c *pageChecker) freelist(id uint64) error {
	page, err := c.read(id, 0)
	if err != nil {
		return err
	}
	count, ids := uint64(native.Uint16(page[10:])), page[pageHeader:]
	if count == 0xffff { // The real count comes first.
		count, ids = native.Uint64(ids), ids[8:]
	}
	if native.Uint16(page[8:]) != freelistPage || count > uint64(len(ids)/8) {
		return damaged("page %d is not a list of free pages", id)
	}
	for i := range count {
		if err := c.claim(native.Uint64(ids[8*i:])); err != nil {
			return err
		}
	}
	return nil
}

// tree checks the pages from id down, whose keys start at first and stay below limit; nil is no bound.
func (c *pageChecker) tree(id uint64, depth int, first, limit []byte) error {
	page, err := c.read(id, depth)
	if err != nil {
		return err
	}
	return c.node(id, page, depth, first, limit)
}

func (c *pageChecker) node(id uint64, page []byte, depth int, first, limit []byte) error {
	kind, count := native.Uint16(page[8:]), int(native.Uint16(page[10:]))
	if kind != leafPage && (kind != branchPage || count == 0) {
		return damaged("page %d is neither a branch nor a leaf", id)
	}
	var previous element
	for i := range count {
		e, ok := elementAt(page, kind, i)
		if !ok {
			return damaged("entry %d of page %d is malformed", i, id)
		}
		if i == 0 && first != nil && !bytes.Equal(e.key, first) ||
			bytes.Compare(previous.key, e.key) >= 0 ||
			limit != nil && bytes.Compare(e.key, limit) >= 0 {
			return damaged("entry %d of page %d is out of order", i, id)
		}
		var err error
		if kind == branchPage && i > 0 {
			err = c.tree(previous.child, depth+1, previous.key, e.key)
		} else if e.bucket != nil {
			err = c.bucket(id, e.bucket, depth+1)
		}
		if err != nil {
			return err
		}
		previous = e
	}
	if kind == branchPage {
		return c.tree(previous.child, depth+1, previous.key, limit)
	}
	return nil
}

func (c *pageChecker) bucket(id uint64, value []byte, depth int) error {
	if root := native.Uint64(value); root != 0 {
		return c.tree(root, depth, nil, nil)
	}
	inline := value[bucketHeader:]
	if depth >= maxDepth || len(inline) < pageHeader || native.Uint16(inline[8:]) != leafPage {
		return damaged("a bucket in page %d is malformed", id)
	}
	return c.node(id, inline, depth, nil, nil)
}

type element struct {
	key    []byte
	child  uint64 // of a branch element
	bucket []byte // the value of a leaf element that is a bucket
}

// elementAt reads a branch element (offset:32, key length:32, child:64)
// or a leaf element (flags:32, offset:32, key length:32, value length:32).
func elementAt(page []byte, kind uint16, i int) (e element, ok bool) {
	if pageHeader+(i+1)*elementSize > len(page) {
		return e, false
	}
	rest := page[pageHeader+i*elementSize:]
	field := func(n int) uint64 { return uint64(native.Uint32(rest[4*n:])) }
	flags, offset, keyLen, valueLen := field(0), field(1), field(2), field(3)
	if kind == branchPage {
		flags, offset, keyLen, valueLen = 0, field(0), field(1), 0
		e.child = native.Uint64(rest[8:])
	}
	if offset+keyLen+valueLen > uint64(len(rest)) {
		return e, false
	}
	e.key = rest[offset:][:keyLen]
	if flags == bucketEntry && valueLen >= bucketHeader {
		e.bucket = rest[offset+keyLen:][:valueLen]
	}
	return e, flags == 0 || e.bucket != nil
}
