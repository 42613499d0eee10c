package api

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/gorilla/websocket"

	"latchkey/internal/audit"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
)

const (
	maxSteps     = 1000
	tailInterval = time.Second
)

// AuditCount is how often each outcome came about in one step of time.
type AuditCount struct {
	Start   time.Time `json:"start"`
	Allowed int64     `json:"allowed"`
	Refused int64     `json:"refused" doc:"Repeats count, in the step of the first"`
	Failed  int64     `json:"failed"`
}

type auditCountsInput struct {
	AuditFilter
	Step int `query:"step" minimum:"1" maximum:"31622400" default:"3600" doc:"Seconds in each step, from since (default: a day before until) to until (default: now)"`
}

func (h *handlers) countAudit(r request, in *auditCountsInput) (*page[AuditCount], error) {
	filter, step := in.filter(r.caller), time.Duration(in.Step)*time.Second
	filter.Until = cmp.Or(filter.Until, h.Tokens.Now().Add(time.Microsecond))
	filter.Since = cmp.Or(filter.Since, filter.Until.Add(-24*time.Hour))
	if filter.Until.Unix()-filter.Since.Unix() > maxSteps*int64(in.Step) {
		return nil, invalid([]Detail{{"step", fmt.Sprintf("that is more than %d steps; choose longer ones, or less time", maxSteps), problem.FieldInvalid}})
	}
	var err error
	tallies := audit.Steps(filter.Since, filter.Until, step)
	if !h.hides(r.caller, filter) {
		tallies, err = h.Audit.Count(r.ctx, filter, step)
	}
	return &page[AuditCount]{len(tallies), each(tallies, func(t audit.Tally) AuditCount { return AuditCount(t) })}, err
}

func (h *handlers) streamAudit(r request, in *AuditFilter) (*huma.StreamResponse, error) {
	// Following comes first, so that a client whose stream has opened misses nothing.
	filter, pass, reader := in.filter(r.caller), server.PassOf(r.http), r.caller
	changed := h.Audit.Changed()
	tail, err := h.Audit.Tail(r.ctx, filter, func(row audit.Row) audit.Row { return h.Surveyor.RedactAuditRow(reader, row) })
	if err != nil {
		return nil, err
	}
	return streamJSON(r, func(ctx context.Context, send func(any)) (err error) {
		for awaitRows(ctx, changed) {
			changed = h.Audit.Changed()
			// Each row is shown to the caller as it is at that moment.
			if reader, err = auditReader(pass); err != nil {
				return stream.Dismissed(err)
			}
			rows, err := tail.Next(ctx)
			if err != nil {
				return &stream.Closing{Code: websocket.CloseInternalServerErr, Reason: "The audit log cannot be read."}
			}
			if h.hides(reader, filter) {
				continue
			}
			for _, row := range rows {
				send(showRow(row))
			}
		}
		return nil
	}), nil
}

// awaitRows waits until the log has changed, and at least for tailInterval. It is false if ctx ends first.
func awaitRows(ctx context.Context, changed <-chan struct{}) bool {
	select {
	case <-time.After(tailInterval):
	case <-ctx.Done():
	}
	select {
	case <-changed:
	case <-ctx.Done():
	}
	return ctx.Err() == nil
}
