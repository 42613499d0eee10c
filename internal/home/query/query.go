// Package query reads the house for a caller: from the mirror where it can, and else
// from Core, which is asked only about what the caller may read.
//
// What Core answers is a [Question], which a door declares from a [Need] and a [Filter].
package query

import (
	"context"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// Reader is safe for concurrent use.
type Reader struct{ guard *guard.Guard }

// New returns the reader of a home.
func New(g *guard.Guard) *Reader { return &Reader{g} }

// Version returns Core's release.
func (r *Reader) Version() (string, error) { return r.guard.Version() }

// Lack is something that Core will not give, and that the home goes on without.
type Lack = mirror.Lack

// Troubles returns what Core refuses at the moment, or why it is away, if that is known.
func (r *Reader) Troubles() (lacks []Lack, away error) { return r.guard.Troubles() }

// CanRead reports whether the caller may know of an entity.
func (r *Reader) CanRead(c policy.Caller, id string) bool { return r.guard.CanRead(c, id) }

// Settle waits until reads show all that Core has done so far.
func (r *Reader) Settle(ctx context.Context) { r.guard.Settle(ctx) }

// CountRead counts a read that the gate has not seen, such as one on an open socket.
func (r *Reader) CountRead(c policy.Caller) { r.guard.CountRead(c) }

// Refuse puts a door's own refusal on record, and returns it.
func (r *Reader) Refuse(c policy.Caller, action, subject string, err error) error {
	return r.guard.Refuse(c, action, subject, err)
}
