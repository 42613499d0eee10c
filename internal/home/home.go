// Package home is the only way to the house. It only puts the parts together, one for
// each job. Their methods take a Caller, decide by its grant, redact the answer and write
// the audit log, so a rule written there holds at every door. All reach Core and the log
// through internal/guard. Scopes belong to routes, and doors check them.
package home

import (
	"log/slog"

	"latchkey/internal/audit"
	"latchkey/internal/home/call"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/follow"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/home/render"
	"latchkey/internal/home/survey"
	"latchkey/internal/home/users"
	"latchkey/internal/wire"
)

// Home is the parts of one home. A door is given those that it uses.
type Home struct {
	*query.Reader
	*call.Sender
	*feed.Feed
	*render.Renderer
	*survey.Surveyor
	*users.Lookup
	Followers *follow.Followers

	guard  *guard.Guard
	logger *slog.Logger
}

// New returns the home that m mirrors, and becomes its listener.
func New(m *mirror.Mirror, log *audit.Log, logger *slog.Logger) *Home {
	g := guard.New(m, log, logger)
	h := &Home{
		Reader: query.New(g), Feed: feed.New(g, guard.NewTap(m)), Renderer: render.New(g), Surveyor: survey.New(g), Lookup: users.New(g),
		guard: g, logger: logger,
	}
	h.Sender, h.Followers = call.New(g, h.Reader, h.Feed), follow.New(g, h.Feed)
	m.Listen(h.listener())
	return h
}

func (h *Home) listener() mirror.Listener {
	toFeed := h.Feed.Listener()
	listener := toFeed
	listener.OnEvent = func(house *mirror.House, event wire.Event) {
		h.Lookup.OnEvent(event)
		toFeed.OnEvent(house, event)
	}
	listener.OnConnection = func(socket *hass.Socket) {
		h.Feed.OnConnection(socket != nil)
		h.Lookup.NoteChange()
		h.Renderer.OnConnection(guard.LineOf(socket))
	}
	return listener
}
