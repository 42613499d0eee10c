package api

import (
	"context"
	"fmt"

	"github.com/danielgtaylor/huma/v2"
	"github.com/gorilla/websocket"

	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

// jsonMessage is one value, or nil for a heartbeat.
type jsonMessage []byte

// Size implements [stream.Message].
func (m jsonMessage) Size() int { return len(m) }

func appendMessage(text []byte, m jsonMessage) []byte {
	if m == nil {
		return append(text, ": heartbeat\n\n"...)
	}
	return fmt.Appendf(text, "data: %s\n\n", m)
}

func describeJSONStream[Message any](op *huma.Operation, schemas huma.Registry) {
	op.Responses["101"] = &huma.Response{Description: "A WebSocket, when the request asks to upgrade."}
	op.Responses["200"] = &huma.Response{Description: "Server-sent events.", Content: contentOf[Message](schemas, stream.EventStreamType)}
}

// streamJSON answers with a WebSocket, or else server-sent events, of all that follow sends until it returns.
func streamJSON(r request, follow func(ctx context.Context, send func(any)) error) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(huma.Context) {
		ctx, end := context.WithCancelCause(r.ctx)
		followed := make(chan struct{})
		out := stream.NewOutbox[jsonMessage](func() { end(stream.TooSlow(slowReaderPatience)) })
		go func() {
			defer close(followed)
			end(follow(ctx, func(message any) { out.Put(jsonMessage(wire.Marshal(message))) }))
		}()
		defer func() {
			end(nil)
			<-followed
		}()

		if !websocket.IsWebSocketUpgrade(r.http) {
			heartbeat := func() { out.Put(nil) }
			heartbeat() // It sends the headers.
			// An error only says that the client has gone.
			_ = stream.Events[jsonMessage]{Out: out, AppendEvent: appendMessage, OnHeartbeat: heartbeat, Farewell: farewell}.Run(ctx, r.writer)
		} else if conn := upgrade(r); conn != nil {
			socket := stream.Socket[jsonMessage]{Conn: conn, Out: out, AppendFrame: func(frame []byte, messages []jsonMessage) ([]byte, []jsonMessage) {
				return append(frame, messages[0]...), messages[1:]
			}}
			socket.Run(ctx, end, socket.Discard)
		}
	}}
}
