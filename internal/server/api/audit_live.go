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
	"latchkey/internal/wire"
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

// rowMessage is an [AuditRow] as JSON, or nil for a heartbeat.
type rowMessage []byte

// Size implements [stream.Message].
func (m rowMessage) Size() int { return len(m) }

func appendRow(text []byte, m rowMessage) []byte {
	if m == nil {
		return append(text, ": heartbeat\n\n"...)
	}
	return fmt.Appendf(text, "data: %s\n\n", m)
}

func describeAuditStream(op *huma.Operation, schemas huma.Registry) {
	op.Responses["101"] = &huma.Response{Description: "A WebSocket, when the request asks to upgrade."}
	op.Responses["200"] = &huma.Response{Description: "Server-sent events.", Content: contentOf[AuditRow](schemas, stream.EventStreamType)}
}

func (h *handlers) streamAudit(r request, in *AuditFilter) (*huma.StreamResponse, error) {
	// Following comes first, so that a client whose stream has opened misses nothing.
	filter := in.filter(r.caller)
	tail, err := h.Audit.Tail(r.ctx, filter)
	if err != nil {
		return nil, err
	}
	return &huma.StreamResponse{Body: func(huma.Context) {
		ctx, end := context.WithCancelCause(r.ctx)
		pass, followed := server.PassOf(r.http), make(chan struct{})
		out := stream.NewOutbox[rowMessage](func() { end(stream.TooSlow(slowReaderPatience)) })
		go func() {
			defer close(followed)
			end(h.followAudit(ctx, pass, tail, filter, out))
		}()
		defer func() {
			end(nil)
			<-followed
		}()

		if !websocket.IsWebSocketUpgrade(r.http) {
			heartbeat := func() { out.Put(nil) }
			heartbeat() // It sends the headers.
			// An error only says that the client has gone.
			_ = stream.Events[rowMessage]{Out: out, AppendEvent: appendRow, OnHeartbeat: heartbeat, Farewell: farewell}.Run(ctx, r.writer)
		} else if conn := upgrade(r); conn != nil {
			socket := stream.Socket[rowMessage]{Conn: conn, Out: out, AppendFrame: func(frame []byte, messages []rowMessage) ([]byte, []rowMessage) {
				return append(frame, messages[0]...), messages[1:]
			}}
			socket.Run(ctx, end, socket.Discard)
		}
	}}, nil
}

// followAudit shows each row to the caller as it is at that moment, until ctx ends or it cannot.
func (h *handlers) followAudit(ctx context.Context, pass *server.Pass, tail *audit.Tail, filter audit.Filter, out *stream.Outbox[rowMessage]) error {
	// The first look is for what has come since the tail began.
	begun := make(chan struct{})
	close(begun)
	for changed := (<-chan struct{})(begun); awaitRows(ctx, changed); {
		changed = h.Audit.Changed()
		rows, err := tail.Next(ctx)
		if err != nil {
			return &stream.Closing{Code: websocket.CloseInternalServerErr, Reason: "The audit log cannot be read."}
		}
		caller, err := auditReader(pass)
		if err != nil {
			return stream.Dismissed(err)
		}
		if h.hides(caller, filter) {
			continue
		}
		for _, row := range rows {
			out.Put(rowMessage(wire.Marshal(showRow(h.Surveyor.RedactAuditRow(caller, row)))))
		}
	}
	return nil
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
