// Package users asks Core about its users. Nothing here takes a Caller, since this is
// how the gate finds out who that is, and nothing that it returns is shown to a client.
package users

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

// Lookup is safe for concurrent use.
type Lookup struct {
	guard        *guard.Guard
	direct       func(context.Context) (baseURL string, err error)
	usersChanged chan struct{}
}

// New returns the lookup of a home's users. direct finds Core's own address where ours
// leads through the Supervisor's proxy, and is otherwise nil.
func New(g *guard.Guard, direct func(context.Context) (baseURL string, err error)) *Lookup {
	return &Lookup{guard: g, direct: direct, usersChanged: make(chan struct{}, 1)}
}

const userLookupTimeout = 15 * time.Second

// HAUser is a user of Home Assistant.
type HAUser struct {
	ID, Name      string
	Admin, Active bool
}

// IdentifyHAToken asks Core whose token this is. Core raises an alarm for each
// bad one and may ban our address, so the caller must ration its calls.
func (l *Lookup) IdentifyHAToken(ctx context.Context, token string) (user HAUser, err error) {
	ctx, cancel := context.WithTimeout(ctx, userLookupTimeout)
	defer cancel()
	var baseURL string
	if l.direct != nil {
		if baseURL, err = l.direct(ctx); err != nil {
			return HAUser{}, fmt.Errorf("%w: %w", homeerr.ErrUnavailable, err)
		}
	}
	socket, err := l.guard.DialAs(ctx, token, baseURL)
	if errors.Is(err, hass.ErrTokenRefused) {
		return HAUser{}, homeerr.ErrBadHAToken
	} else if err != nil {
		return HAUser{}, err
	}
	defer socket.Close()
	reply, err := socket.Ask(ctx, hass.Command{"type": "auth/current_user"})
	if err != nil {
		return HAUser{}, err
	}
	// Older Core lets a deactivated user's token onto its socket, so the list has the last word.
	id := wire.Text(wire.Member(reply, "id"))
	users, err := l.HAUsers(ctx)
	i := slices.IndexFunc(users, func(u HAUser) bool { return u.ID == id && u.Active })
	if err == nil && i < 0 {
		err = homeerr.ErrBadHAToken
	}
	if err != nil {
		return HAUser{}, err
	}
	return users[i], nil
}

// HAUsers lists Core's users.
func (l *Lookup) HAUsers(ctx context.Context) ([]HAUser, error) {
	ctx, cancel := context.WithTimeout(ctx, userLookupTimeout)
	defer cancel()
	socket, err := l.guard.EventLine()
	if err != nil {
		return nil, err
	}
	reply, err := socket.Ask(ctx, hass.Command{"type": "config/auth/list"})
	if err != nil {
		return nil, err
	}
	var rows []struct {
		ID     string   `json:"id"`
		Name   string   `json:"name"`
		Owner  bool     `json:"is_owner"`
		Active bool     `json:"is_active"`
		Groups []string `json:"group_ids"`
	}
	if err := wire.Unmarshal(reply, &rows); err != nil {
		return nil, err
	}
	users := make([]HAUser, len(rows))
	for i, row := range rows {
		admin := row.Owner || row.Active && slices.Contains(row.Groups, "system-admin")
		users[i] = HAUser{ID: row.ID, Name: row.Name, Admin: admin, Active: row.Active}
	}
	return users, nil
}

// HAUsersChanged is signalled when Core's users may have changed: at its word, and when it returns.
func (l *Lookup) HAUsersChanged() <-chan struct{} { return l.usersChanged }

// OnEvent must be called with each of Core's events.
func (l *Lookup) OnEvent(event wire.Event) {
	if strings.HasPrefix(event.Type, "user_") {
		l.NoteChange()
	}
}

// NoteChange signals HAUsersChanged.
func (l *Lookup) NoteChange() {
	select {
	case l.usersChanged <- struct{}{}:
	default:
	}
}
