package engine

import (
	"context"
	"io"
	"slices"

	"github.com/isigw/isigw/internal/store"
	"github.com/isigw/isigw/ssbridge"
)

// StoreStatus describes the store.
type StoreStatus struct {
	// Failure is why the store cannot be written at present.
	Failure string `json:"failure,omitempty"`
	// Backlog counts the records that are not yet durable.
	Backlog int `json:"backlog"`
	// Restored counts the records that were read at the start.
	Restored int    `json:"restored"`
	Commits  uint64 `json:"commits"`
}

type storage struct {
	StoreStatus
	saved   uint64 // the latest Seq
	records []store.Record
}

func (e *Engine) save(seq uint64, records []ssbridge.Record) {
	s := &e.storage
	s.saved, s.records = seq, s.records[:0]
	for _, r := range records {
		s.records = append(s.records, store.Record(r))
	}
	err := e.writer.Write(seq, s.records...)
	if err != nil {
		// A record outside the store's limits must not be promised. The others are still
		// stored, and their confirmation is the recovery.
		_ = e.writer.Write(seq, slices.DeleteFunc(s.records, func(r store.Record) bool { return store.Check(r) != nil })...)
	}
	clear(s.records)
	if err != nil {
		e.stored(seq, err)
	}
}

// committed is called by the store's writer.
func (e *Engine) committed(seq uint64, err error) {
	if e.enter() {
		e.stored(seq, err)
		e.mu.Unlock()
	}
}

func (e *Engine) stored(seq uint64, err error) {
	s := &e.storage
	if err != nil {
		if s.Failure != err.Error() {
			e.lossLog.Error().Err(err).Msg("the store is failing; new CCBS requests are denied, and calls go on")
		}
		s.Failure = err.Error()
		e.step(Event{Kind: EventStoreFailed, Seq: seq, Reason: s.Failure})
		return
	}
	if s.Failure != "" {
		e.lossLog.Info().Msg("the store works again")
	}
	s.Failure, s.Commits = "", s.Commits+1
	e.step(Event{Kind: EventStored, Seq: seq})
}

// Backup writes a consistent copy of the store, with all that was acknowledged before the call.
func (e *Engine) Backup(ctx context.Context, to io.Writer) (records int, err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(e.running, cancel)()
	return store.Backup(ctx, e.options.Store, to)
}
