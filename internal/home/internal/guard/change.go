package guard

import (
	"context"

	"latchkey/internal/audit"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A Change is on record, and so may be sent to Core, in as many steps as it takes, until Finish.
type Change struct {
	guard    *Guard
	caller   policy.Caller
	row      *audit.Pending
	finished bool
}

// Begin puts a change on record.
func (g *Guard) Begin(ctx context.Context, c policy.Caller, action, subject string, entities []string) (*Change, error) {
	row, err := g.record(ctx, c, action, subject, entities)
	if err != nil {
		return nil, err
	}
	return &Change{guard: g, caller: c, row: row}, nil
}

// Recorded puts a change on record, has send make it, and waits until reads show it.
func (g *Guard) Recorded(ctx context.Context, c policy.Caller, action, subject string, entities []string, send func(*Change) error) error {
	if !g.Connected() {
		return g.Unsent(c, action, subject, entities, homeerr.ErrUnavailable)
	}
	change, err := g.Begin(ctx, c, action, subject, entities)
	if err != nil {
		return err
	}
	err = send(change)
	change.Finish("", err)
	g.Settle(ctx)
	return err
}

// Finish records the outcome, and the id of Core's context if there is one.
func (ch *Change) Finish(contextID string, failure error) {
	ch.finished = true
	ch.row.Finish(contextID, failure)
}

// Undo returns the change that takes ch back, which needs no Finish. It gets a row if one
// can be written: that of ch covers it too, so a full disk does not stop it.
func (ch *Change) Undo(ctx context.Context, action, subject string) *Change {
	_, _ = ch.guard.record(ctx, ch.caller, action, subject, nil)
	return &Change{guard: ch.guard, caller: ch.caller}
}

func (ch *Change) link() *mirror.Mirror {
	if ch.finished {
		panic("the change is finished, so its row covers nothing more")
	}
	return ch.guard.mirror
}

// Command runs a command on the socket that carries events, so that a Settle after it sees its effect.
func (ch *Change) Command(ctx context.Context, command hass.Command) (wire.Raw, error) {
	socket, err := ch.link().Socket()
	if err != nil {
		return nil, err
	}
	reply, err := socket.Command(ctx, command)
	return reply, ch.guard.RedactError(ch.caller, err, false)
}

// Request uses Core's REST API, whose refusal is an error. body may be nil.
func (ch *Change) Request(ctx context.Context, method, path string, body any) (hass.Response, error) {
	return ch.guard.accepted(ch.caller)(ch.Do(ctx, hass.Request{Method: method, Path: path, Body: body}))
}

// Do returns Core's reply as it came, whatever its status.
func (ch *Change) Do(ctx context.Context, request hass.Request) (hass.Response, error) {
	if ch.isCutOff() {
		return hass.Response{}, homeerr.ErrUnavailable
	}
	return ch.link().Core().Do(ctx, request)
}

// DoBulk is Do for a reply that may be large.
func (ch *Change) DoBulk(ctx context.Context, request hass.Request) (hass.Response, error) {
	if ch.isCutOff() {
		return hass.Response{}, homeerr.ErrUnavailable
	}
	return ch.link().Core().DoBulkChange(ctx, request)
}

// SideCommand runs a command apart from the events, and returns Core's error as it came.
func (ch *Change) SideCommand(ctx context.Context, command hass.Command) (wire.Raw, error) {
	if ch.isCutOff() {
		return nil, homeerr.ErrUnavailable
	}
	return ch.link().Core().SideCommand(ctx, command)
}

// isCutOff is true while the link is lost, when a change could arrive after later ones. An undo is worth trying even so.
func (ch *Change) isCutOff() bool { return !ch.link().Connected() && ch.row != nil }
