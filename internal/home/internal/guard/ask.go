package guard

import (
	"context"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Ask runs a command that only reads, apart from the events, since its reply may be large.
func (g *Guard) Ask(ctx context.Context, c policy.Caller, command hass.Command) (wire.Raw, error) {
	return g.ask(ctx, c, question(command))
}

func (g *Guard) ask(ctx context.Context, c policy.Caller, command hass.Command) (wire.Raw, error) {
	if !g.mirror.Connected() {
		return nil, homeerr.ErrUnavailable
	}
	reply, err := g.mirror.Core().BulkCommand(ctx, command)
	if err == nil {
		err = g.SettleFor(ctx, c)
	}
	return reply, g.RedactError(c, err, false)
}

// GetLarge is Get for a reply that may be large.
func (g *Guard) GetLarge(ctx context.Context, c policy.Caller, path string, query url.Values) (wire.Raw, error) {
	if !g.mirror.Connected() {
		return nil, homeerr.ErrUnavailable
	}
	reply, err := g.accepted(c)(g.mirror.Core().DoBulk(ctx, hass.Request{Method: http.MethodGet, Path: path, Query: query}))
	if err == nil {
		err = g.SettleFor(ctx, c)
	}
	return reply.Body, err
}

// Get makes a small request of Core's REST API.
func (g *Guard) Get(ctx context.Context, c policy.Caller, path string) (wire.Raw, error) {
	if !g.mirror.Connected() {
		return nil, homeerr.ErrUnavailable
	}
	reply, err := g.accepted(c)(g.mirror.Core().Do(ctx, hass.Request{Method: http.MethodGet, Path: path}))
	return reply.Body, err
}

// SettleFor must come between a reply that did not travel with the events and
// its judging, or a state could be seen that followed a move out of the grant.
func (g *Guard) SettleFor(ctx context.Context, c policy.Caller) error {
	if c.Access.ReadsAll() {
		return nil
	}
	return g.mirror.SettlePlaces(ctx)
}

// GetPicture is Get for a still, which has slots of its own.
func (g *Guard) GetPicture(ctx context.Context, c policy.Caller, path string, query url.Values) (hass.Response, error) {
	return g.accepted(c)(g.mirror.Core().DoPicture(ctx, hass.Request{Method: http.MethodGet, Path: path, Query: query}))
}

// GetAsItIs sends a request as a GET, and returns Core's reply whatever its status.
func (g *Guard) GetAsItIs(ctx context.Context, request hass.Request) (hass.Response, error) {
	request.Method = http.MethodGet
	return g.mirror.Core().DoBulk(ctx, request)
}

// changingVerbs are the words by which Core names the commands that change something.
var changingVerbs = strings.Fields(`add adjust call change clear create delete disable enable execute expose fire handle
	ignore import install move process reload remove reorder restart run save set start stop update`)

// Changes reports whether a command's name says that it changes something. Core marks
// none as read-only, so this catches a slip, and proves nothing of the others.
func Changes(commandType string) bool {
	verb, _, _ := strings.Cut(commandType[strings.LastIndexByte(commandType, '/')+1:], "_")
	return slices.Contains(changingVerbs, verb)
}

// question returns a command that needs no record. Its type is never a client's word, so another is the program's fault.
func question(command hass.Command) hass.Command {
	if name, _ := command["type"].(string); Changes(name) {
		panic(name + " changes the home, so it must be sent through a Change")
	}
	return command
}
