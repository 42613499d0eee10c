package home

import (
	"context"
	"crypto/rand"
	"strings"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// recorded puts a change on record, makes it, and waits until reads show it.
func (h *Home) recorded(ctx context.Context, c policy.Caller, action, subject string, entities []string, change func() error) error {
	if !h.mirror.Connected() {
		return ErrUnavailable
	}
	row, err := h.begin(ctx, c, action, subject, entities)
	if err != nil {
		return err
	}
	err = change()
	row.Finish("", err)
	h.Settle(ctx)
	return err
}

// command runs a command on the socket that carries events, so that a Settle after it sees its effect.
func (h *Home) command(ctx context.Context, c policy.Caller, command hass.Command) (wire.Raw, error) {
	socket, err := h.mirror.Socket()
	if err != nil {
		return nil, err
	}
	reply, err := socket.Command(ctx, command)
	return reply, h.redactError(c, err, false)
}

// request makes a change through Core's REST API. body may be nil.
func (h *Home) request(ctx context.Context, c policy.Caller, method, path string, body any) (wire.Raw, error) {
	reply, err := h.accepted(c)(h.mirror.Core().Do(ctx, hass.Request{Method: method, Path: path, Body: body}))
	return reply.Body, err
}

// callCore calls a service for Latchkey's own ends, with no data from a client but an id.
func (h *Home) callCore(ctx context.Context, c policy.Caller, domain, service string, data map[string]any) error {
	command := hass.Command{"type": "call_service", "domain": domain, "service": service}
	if data != nil {
		command["service_data"] = data
	}
	_, err := h.command(ctx, c, command)
	return err
}

// callUnderOwnScope makes a call for a route whose scope stands in for devices:write. The grant still decides.
func (h *Home) callUnderOwnScope(ctx context.Context, c policy.Caller, call policy.Call) error {
	c.Scopes |= policy.DevicesWrite
	return h.callAndWait(ctx, c, call)
}

func (h *Home) callAndWait(ctx context.Context, c policy.Caller, call policy.Call) error {
	sent, err := h.SendCall(ctx, c, Call{Call: call})
	if err == nil {
		_, err = sent.Wait()
	}
	return err
}

// How long Core gets for what it does after it has answered.
const (
	removalPatience = 5 * time.Second
	reloadPatience  = 30 * time.Second
)

// await reports whether the house came to be as wanted in time.
func (h *Home) await(ctx context.Context, patience time.Duration, wanted func(*mirror.House) bool) bool {
	const interval = 20 * time.Millisecond
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for ; ctx.Err() == nil; time.Sleep(interval) {
		h.Settle(ctx)
		if reached, err := read(h, func(house *mirror.House) (bool, error) { return wanted(house), nil }); reached || err != nil {
			return reached
		}
	}
	return false
}

// newConfigID makes an id for a scene or an automation.
func newConfigID() string { return strings.ToLower(rand.Text()) }
