package api

import (
	"context"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
)

const (
	// settleTime lets changes that come together be told together.
	settleTime = 200 * time.Millisecond
	// restFactor keeps a stream to a small share of a processor, however large the home and however often it changes.
	restFactor = 20
)

// Staleness says which of the things that the caller has read are worth reading again.
type Staleness struct {
	Records bool `json:"records" doc:"Its own account or token, or the tokens, users, tenants and the like that it sees"`
	Layout  bool `json:"layout" doc:"The names or places of its devices, or which of them it sees or controls"`
}

type changesInput struct {
	Token string `query:"token" hidden:"true"`
}

func (h *handlers) streamChanges(r request, _ *changesInput) (*huma.StreamResponse, error) {
	return streamJSON(r, func(ctx context.Context, send func(any)) error {
		w := &changeWatch{door: h, request: r, pass: server.PassOf(r.http)}
		return w.run(ctx, send)
	}), nil
}

// changeWatch compares what one caller is shown with what it was shown before, so that
// it does not even learn when something happens that is hidden from it.
type changeWatch struct {
	door    *handlers
	request request
	pass    *server.Pass

	// The tags of what it was last shown. That of the layout is empty until Core has answered.
	records, layout string
	// due is when a record changes by the clock alone, or zero.
	due time.Time
}

// run sends nothing stale at first, which says that no later change is missed. Between changes it only waits.
func (w *changeWatch) run(ctx context.Context, send func(any)) error {
	stored, rearranged := w.door.Stored(), w.door.Rearranged()
	written, moved := false, true
	for first := true; ; first = false {
		began := time.Now()
		caller, err := w.pass.Caller()
		if err != nil {
			return stream.Dismissed(err)
		}
		if stale := w.look(caller, written, moved); first {
			send(Staleness{})
		} else if stale != (Staleness{}) {
			send(stale)
		}
		rest := max(settleTime, restFactor*time.Since(began))

		var due <-chan time.Time
		if !w.due.IsZero() {
			due = time.After(w.due.Sub(w.door.Tokens.Now()))
		}
		select {
		case <-stored:
		case <-rearranged:
		case <-due:
		case <-ctx.Done():
			return nil
		}
		select {
		case <-time.After(max(settleTime, rest-time.Since(began))):
		case <-ctx.Done():
			return nil
		}
		// The next signals are taken before the last are looked at, so none falls in between.
		nextStored, nextRearranged := w.door.Stored(), w.door.Rearranged()
		written, moved = isClosed(stored), isClosed(rearranged)
		stored, rearranged = nextStored, nextRearranged
	}
}

func (w *changeWatch) look(caller policy.Caller, written, moved bool) (stale Staleness) {
	before := w.request.caller
	w.request.caller = caller

	records, due := w.door.recordsTag(w.request)
	stale.Records = records != w.records || written && seesEveryRecord(caller)
	w.records, w.due = records, due

	if moved || caller.Access != before.Access || caller.Scopes != before.Scopes {
		// While Core is away this fails, and its return counts as a move.
		if layout, err := w.door.Surveyor.LayoutTag(caller); err == nil {
			stale.Layout, w.layout = layout != w.layout, layout
		}
	}
	return stale
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
