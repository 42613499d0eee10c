package server

import (
	"cmp"
	"context"
	"errors"
	"net/http"

	"latchkey/internal/budget"
)

const (
	// requestBytes is what a request in progress adds to its connection.
	requestBytes = 20 << 10
	// headerBytes is what a line of a head takes besides its text.
	headerBytes = 120
	// A reply of up to freeReplyBytes is part of requestBytes.
	freeReplyBytes = 8 << 10
	// Few large replies are built at once, since one is counted only when it is ready.
	// One at a time for each caller leaves the other cores to the others.
	maxBuilding, maxBuildingEach = 8, 1
)

// ErrShortOfMemory is told to whoever gives way when [Options.Memory] has run out.
var ErrShortOfMemory = budget.Full("Latchkey is short of memory, and this caller holds the most. Ask for less, or have memory_budget raised.")

// openTab counts a request for its caller, or for its address if the gate has turned it away.
func (x *exchange) openTab() error {
	conn, _ := x.Context.Value(meteredKey{}).(*meteredConn)
	if conn == nil {
		return nil
	}
	size := requestBytes
	if conn.forgetHead() {
		size += 3 * len(x.request.RequestURI)
		for name, values := range x.request.Header {
			for _, value := range values {
				size += headerBytes + len(name) + len(value)
			}
		}
	}
	x.reply.tab = conn.tab.Beside()
	x.pass.Adopt(x.reply.tab)
	if x.body, _ = x.request.Body.(*limitedBody); x.body != nil {
		x.body.tab = x.reply.tab
	}
	return x.reply.tab.Add(size)
}

func (x *exchange) closeTab() {
	x.pass.NoteGivingWay(x.reply.tab.Hold().Err())
	x.reply.endTurn()
	x.reply.tab.Close()
}

// Blame returns the lack of room, if that is what made a request fail, and audits it.
// It is for a door that renders an error without returning it from its [Handler].
func Blame(r *http.Request, err error) error { return exchangeOf(r).blame(err) }

func (x *exchange) blame(err error) error {
	if why := x.reply.tab.Hold().Err(); why != nil {
		x.reply.Header().Set("Connection", "close")
		return why // closeTab audits it, as it must for a stream that just ends.
	}
	if x.body != nil && x.body.refused != nil {
		err = refuseUnread(&x.reply, &x.request, x.body.refused)
	}
	x.pass.NoteGivingWay(err)
	return err
}

// Adopt counts a connection, and all that is done on it, for this caller.
func (p *Pass) Adopt(tab *budget.Tab) { tab.Hold().Transfer(p.owner()) }

// NoteGivingWay audits an error if it says that the caller had to give way to others.
func (p *Pass) NoteGivingWay(err error) {
	if errors.Is(err, budget.ErrGaveWay) {
		_ = p.refuse(actionRequest, err)
	}
}

// Build runs work that builds a large reply and counts it, when it is the turn of ctx's caller. It must not wait for Core.
func (s *Server) Build(ctx context.Context, work func() error) error {
	return s.building.Run(ctx, func(context.Context) error {
		// A socket that gave way for this reply keeps its own until it has closed, so the next must not be built sooner.
		defer budget.Of(ctx).AwaitLeavers()
		return work()
	})
}

// AwaitTurn is [Server.Build] for a request, whose context it takes. The turn ends when the reply begins.
func AwaitTurn(ctx context.Context) (err error) {
	if x, ok := ctx.Value(exchangeKey{}).(*exchange); ok && x.reply.leave == nil {
		_, x.reply.leave, err = x.pass.server.building.Enter(ctx)
	}
	return err
}

// Afford counts a reply of this size before it begins, so that a lack of room can still be told.
func Afford(w http.ResponseWriter, size int) error {
	if own, ok := w.(*reply); ok && size > freeReplyBytes {
		return own.tab.AtLeast(requestBytes + size)
	}
	return nil
}

func newMemory(size int) *budget.Pool {
	const unlimited = 1 << 30
	return budget.NewPool(cmp.Or(size, unlimited), ErrShortOfMemory)
}
