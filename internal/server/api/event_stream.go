package api

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/gorilla/websocket"

	"latchkey/internal/home/feed"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

const (
	// slowReaderPatience lets a reader that has stalled read on as far as why it was closed.
	slowReaderPatience = 20 * time.Second
	// maxIgnoredBytes bounds a client's messages, which mean nothing here.
	maxIgnoredBytes = 4 << 10
)

type streamInput struct {
	EventQuery
	Since       int64  `query:"since" minimum:"0" doc:"Resume after this seq. If some events are lost, a resync event comes first"`
	LastEventID string `header:"Last-Event-ID" doc:"The same, as an EventSource sends it. It wins over since"`
	Heartbeat   bool   `query:"heartbeat" doc:"Also send heartbeat events: one at the start, then one every 15 s"`
	Token       string `query:"token" hidden:"true"`
}

func (in *streamInput) since(r *http.Request) *int64 {
	if in.LastEventID != "" {
		// An EventSource cannot mend a bad id, so it gets a resync and not an error.
		seq, _ := strconv.ParseInt(in.LastEventID, 10, 64)
		return &seq
	}
	if r.URL.Query().Get("since") != "" {
		return &in.Since
	}
	return nil
}

func (h *handlers) streamEvents(r request, in *streamInput) (*huma.StreamResponse, error) {
	filter, err := in.filter()
	if err != nil {
		return nil, err
	}
	leaveView, err := h.Reader.CountView(r.ctx, r.caller)
	if err != nil {
		return nil, err
	}
	return &huma.StreamResponse{Body: func(huma.Context) {
		defer leaveView()
		ctx, end := context.WithCancelCause(r.ctx)
		defer end(nil)
		// Following comes first, so that a client whose stream has opened misses nothing.
		pass := server.PassOf(r.http)
		out := stream.NewOutbox[*feed.Event](func() { end(stream.TooSlow(slowReaderPatience)) })
		reader := h.Feed.FollowEvents(r.caller, feed.EventWatch{
			Access: pass.AccessNow, Filter: filter, Since: in.since(r.http), OnEvent: out.Put,
		})
		defer reader.Close()
		pass.OnChange(reader.Refresh)

		format := eventFormat{heartbeats: in.Heartbeat}
		if !websocket.IsWebSocketUpgrade(r.http) {
			// An error only says that the client has gone.
			_ = stream.Events[*feed.Event]{
				Out: out, AppendEvent: format.appendEvent, OnHeartbeat: reader.Heartbeat, Farewell: farewell,
			}.Run(ctx, r.writer)
		} else if conn := upgrade(r); conn != nil {
			socket := stream.Socket[*feed.Event]{
				Conn: conn, Out: out, AppendFrame: format.appendFrame, OnHeartbeat: reader.Heartbeat, Schedule: h.Feed.AfterBatch,
			}
			socket.Run(ctx, end, socket.Discard)
		}
	}}, nil
}

// upgrade returns nil if it has answered with an error, or the client has gone.
func upgrade(r request) *websocket.Conn {
	upgrader := websocket.Upgrader{
		ReadBufferSize: 256, WriteBufferSize: 1 << 10,
		// The gate has checked the origin of callers that a browser vouches for by itself.
		CheckOrigin: func(*http.Request) bool { return true },
		Error: func(_ http.ResponseWriter, _ *http.Request, _ int, reason error) {
			_ = server.SendJSON(r.writer, r.http, http.StatusBadRequest, bodyOf(malformed("The upgrade is refused: "+reason.Error())))
		},
	}
	conn, err := upgrader.Upgrade(r.writer, r.http, nil)
	if err != nil {
		return nil
	}
	conn.SetReadLimit(maxIgnoredBytes)
	return conn
}

// eventFormat puts events on the wire. Heartbeats are messages only for those who ask.
type eventFormat struct{ heartbeats bool }

func (f eventFormat) isMessage(event *feed.Event) bool {
	return f.heartbeats || event.Type != feed.EventHeartbeat
}

func (f eventFormat) appendFrame(frame []byte, events []*feed.Event) ([]byte, []*feed.Event) {
	if f.isMessage(events[0]) {
		frame = append(frame, events[0].JSON()...)
	}
	return frame, events[1:]
}

// appendEvent names no event, so that an EventSource's onmessage gets them all.
// An id without data moves its position, and it tells nobody.
func (f eventFormat) appendEvent(text []byte, event *feed.Event) []byte {
	if !f.isMessage(event) {
		return append(strconv.AppendInt(append(text, ": heartbeat\nid: "...), event.Seq, 10), "\n\n"...)
	}
	text = strconv.AppendInt(append(text, "id: "...), event.Seq, 10)
	return append(append(append(text, "\ndata: "...), event.JSON()...), "\n\n"...)
}

// farewell stands in for a WebSocket's close frame.
func farewell(why *stream.Closing) []byte {
	data := wire.Marshal(map[string]any{"code": why.Code, "reason": why.Reason})
	return slices.Concat([]byte("event: close\ndata: "), data, []byte("\n\n"))
}
