// Package home is the only way to the house. It only puts the parts together, one for
// each job. Their methods take a Caller, decide by its grant, redact the answer and write
// the audit log, so a rule written there holds at every door. All reach Core and the log
// through internal/guard. Scopes belong to routes, and doors check them.
package home

import (
	"context"
	"log/slog"

	"latchkey/internal/audit"
	"latchkey/internal/home/automationgroup"
	"latchkey/internal/home/call"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/follow"
	"latchkey/internal/home/internal/effect"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/manage"
	"latchkey/internal/home/mirror"
	"latchkey/internal/home/query"
	"latchkey/internal/home/render"
	"latchkey/internal/home/survey"
	"latchkey/internal/home/users"
	"latchkey/internal/home/webhook"
	signals "latchkey/internal/store/follow"
	"latchkey/internal/wire"
)

// Home is the parts of one home. A door is given only those that it uses.
type Home struct {
	Reader    *query.Reader
	Calls     *call.Sender
	Feed      *feed.Feed
	Followers *follow.Followers
	Renderer  *render.Renderer
	Manager   *manage.Manager
	Surveyor  *survey.Surveyor
	Users     *users.Lookup
	Webhooks  *webhook.Inbox
}

// Options are what the parts are made from.
type Options struct {
	Mirror   *mirror.Mirror
	Audit    *audit.Log
	Groups   *automationgroup.Store
	Webhooks *webhook.Store
	Logger   *slog.Logger
	// Rearranged, if set, is raised when Core's registries may have changed, and when Core is back.
	Rearranged *signals.Signal
	// ViaSupervisor is true when Core is reached through the Supervisor's proxy.
	ViaSupervisor bool
	// Direct, if set, finds Core's own address behind that proxy.
	Direct func(context.Context) (baseURL string, err error)
}

// New returns the home that the mirror holds, and becomes its listener.
func New(o Options) *Home {
	g := guard.New(o.Mirror, o.Audit, o.Logger)
	reader, changes := query.New(g), feed.New(g, guard.NewTap(o.Mirror))
	calls := call.New(g, reader, changes)
	h := &Home{
		Reader:    reader,
		Calls:     calls,
		Feed:      changes,
		Followers: follow.New(g, changes),
		Renderer:  render.New(g, changes),
		Manager:   manage.New(g, reader, calls, o.Groups, o.Logger),
		Surveyor:  survey.New(g),
		Users:     users.New(g, o.Direct),
		Webhooks:  webhook.NewInbox(g, o.Logger, o.Webhooks, o.ViaSupervisor),
	}
	o.Mirror.Listen(h.listener(g.Effects(), o.Rearranged))
	return h
}

func (h *Home) listener(effects *effect.Tracker, rearranged *signals.Signal) mirror.Listener {
	toFeed := h.Feed.Listener()
	listener := toFeed
	listener.OnState = func(house *mirror.House, change *wire.Change) {
		effects.OnState(change.New)
		toFeed.OnState(house, change)
	}
	listener.OnUpdate = func(house *mirror.House, update mirror.Update) {
		toFeed.OnUpdate(house, update)
		rearranged.Raise()
	}
	listener.OnEvent = func(house *mirror.House, event wire.Event) {
		effects.OnEvent(event, func(id string) bool { return house.State(id) != nil })
		h.Users.OnEvent(event)
		toFeed.OnEvent(house, event)
	}
	listener.OnConnection = func(socket *hass.Socket) {
		h.Feed.OnConnection(socket != nil)
		h.Users.NoteChange()
		h.Renderer.OnConnection(guard.LineOf(socket))
	}
	return listener
}
