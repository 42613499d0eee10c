// Package home is the only way to the house. Each method takes a Caller,
// decides by its grant, redacts the answer and writes the audit log, so a rule
// written here holds at every door. Scopes belong to routes, and doors check them.
//
// Errors are a *policy.Refusal, a *policy.Invalid, a *CoreError, a
// *CoreStatus, policy.ErrNoSuchService, or one of the values below.
package home

import (
	"context"
	"errors"
	"log/slog"

	"latchkey/internal/audit"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

var (
	// ErrUnavailable says that Core is away.
	ErrUnavailable = hass.ErrUnavailable
	// ErrTooLarge says that a request or its reply is more than Core's link carries.
	ErrTooLarge = hass.ErrTooLarge
	// ErrNotFound is the answer for an entity that is missing, and for one that is hidden.
	ErrNotFound = errors.New("entity not found")
	// ErrNoResponse and ErrResponseNeeded say that a call asked for a response wrongly, or wrongly did not.
	ErrNoResponse     = errors.New("the service gives no response")
	ErrResponseNeeded = errors.New("the service has to be asked for its response")
	// ErrUnrecorded says that a change was not made because it could not be put on record.
	ErrUnrecorded = errors.New("the audit log cannot be written")
)

// CoreError is Core's refusal of a command, without what the caller may not know.
type CoreError = hass.Error

// CoreStatus is Core's refusal of a REST request. Message is empty where Core gave none.
type CoreStatus struct {
	Status  int
	Message string
}

func (e *CoreStatus) Error() string { return "Home Assistant refused the request: " + e.Message }

// Home is safe for concurrent use.
type Home struct {
	mirror    *mirror.Mirror
	audit     *audit.Log
	logger    *slog.Logger
	feed      *feed
	journal   *journal
	templates *templates

	direct       func(context.Context) (baseURL string, err error)
	usersChanged chan struct{}
}

// New returns the home that m mirrors, and becomes its listener.
func New(m *mirror.Mirror, log *audit.Log, logger *slog.Logger) *Home {
	h := &Home{mirror: m, audit: log, logger: logger, feed: newFeed(), templates: newTemplates(m)}
	h.usersChanged = make(chan struct{}, 1)
	h.journal = newJournal(h.feed)
	m.Listen(h.journal.around(mirror.Listener{
		OnState: h.feed.onState, OnUpdate: h.feed.onUpdate,
		OnEvent: func(house *mirror.House, event wire.Event) {
			h.noteUserEvent(event)
			h.feed.onEvent(house, event)
		},
		OnConnection: func(socket *hass.Socket) {
			h.noteUsersChanged()
			h.templates.onConnection(socket)
		},
	}))
	return h
}

// Version returns Core's release.
func (h *Home) Version() (string, error) {
	return read(h, func(house *mirror.House) (string, error) { return house.Version, nil })
}

// Lack is something that Core will not give, and that the home goes on without.
type Lack = mirror.Lack

// Troubles returns what Core refuses at the moment, or why it is away, if that is known.
func (h *Home) Troubles() (lacks []Lack, away error) {
	h.mirror.Hold(func(house *mirror.House) {
		if house != nil {
			lacks = house.Lacks()
		}
	})
	return lacks, h.mirror.Trouble()
}

// settleFor must come between a reply that did not travel with the events and
// its judging, or a state could be seen that followed a move out of the grant.
func (h *Home) settleFor(ctx context.Context, c policy.Caller) error {
	if c.Access.ReadsAll() {
		return nil
	}
	return h.mirror.SettlePlaces(ctx)
}

// CanRead reports whether the caller may know of an entity. While Core is away,
// only those who read everything can.
func (h *Home) CanRead(c policy.Caller, id string) bool {
	readable, _ := readAs(h, &c, func(house *mirror.House) (bool, error) { return canRead(house, c.Access)(id), nil })
	return readable || c.Access.ReadsAll()
}

// read returns what get makes of the house, or ErrUnavailable.
func read[T any](h *Home, get func(*mirror.House) (T, error)) (value T, err error) {
	err = h.mirror.Read(func(house *mirror.House) (err error) {
		value, err = get(house)
		return err
	})
	return value, err
}

// readAs is read for a caller, whose access it first brings up to date. Under
// the grant that a request came with, a denied entity that has been renamed
// since would show by its new id.
func readAs[T any](h *Home, c *policy.Caller, get func(*mirror.House) (T, error)) (T, error) {
	return read(h, func(house *mirror.House) (T, error) {
		if c.Pass != nil {
			c.Access = c.Pass.AccessNow()
		}
		return get(house)
	})
}

func canRead(house *mirror.House, access *policy.Access) func(id string) bool {
	return func(id string) bool { return access.CanRead(&house.House, id) }
}

// readerFor is canRead for use on a long reply, during which the house cannot be held.
func (h *Home) readerFor(c policy.Caller) func(id string) bool {
	known := map[string]bool{}
	return func(id string) bool {
		readable, ok := known[id]
		if !ok {
			readable = h.CanRead(c, id)
			known[id] = readable
		}
		return readable
	}
}
