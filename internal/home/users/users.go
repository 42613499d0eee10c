package home

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/wire"
)

// The methods here take no Caller, since they are how the gate finds out who
// that is. Nothing that they return is shown to a client.

const userLookupTimeout = 15 * time.Second

// ErrBadHAToken says that Core does not accept a user's token.
var ErrBadHAToken = errors.New("the token is not one that Home Assistant accepts")

// HAUser is a user of Home Assistant.
type HAUser struct {
	ID, Name      string
	Admin, Active bool
}

// ReachCoreBy sets how to find Core's own address, where ours leads through the
// Supervisor's proxy. Call it before the first request.
func (h *Home) ReachCoreBy(direct func(context.Context) (baseURL string, err error)) {
	h.direct = direct
}

// IdentifyHAToken asks Core whose token this is. Core raises an alarm for each
// bad one and may ban our address, so the caller must ration its calls.
func (h *Home) IdentifyHAToken(ctx context.Context, token string) (user HAUser, err error) {
	ctx, cancel := context.WithTimeout(ctx, userLookupTimeout)
	defer cancel()
	var baseURL string
	if h.direct != nil {
		if baseURL, err = h.direct(ctx); err != nil {
			return HAUser{}, fmt.Errorf("%w: %w", ErrUnavailable, err)
		}
	}
	socket, err := h.mirror.Core().DialAs(ctx, token, baseURL)
	if errors.Is(err, hass.ErrTokenRefused) {
		return HAUser{}, ErrBadHAToken
	} else if err != nil {
		return HAUser{}, err
	}
	defer socket.Close()
	reply, err := socket.Command(ctx, hass.Command{"type": "auth/current_user"})
	if err != nil {
		return HAUser{}, err
	}
	// Older Core lets a deactivated user's token onto its socket, so the list has the last word.
	id := wire.Text(wire.Member(reply, "id"))
	users, err := h.HAUsers(ctx)
	i := slices.IndexFunc(users, func(u HAUser) bool { return u.ID == id && u.Active })
	if err == nil && i < 0 {
		err = ErrBadHAToken
	}
	if err != nil {
		return HAUser{}, err
	}
	return users[i], nil
}

// HAUsers lists Core's users.
func (h *Home) HAUsers(ctx context.Context) ([]HAUser, error) {
	ctx, cancel := context.WithTimeout(ctx, userLookupTimeout)
	defer cancel()
	socket, err := h.mirror.Socket()
	if err != nil {
		return nil, err
	}
	reply, err := socket.Command(ctx, hass.Command{"type": "config/auth/list"})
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
func (h *Home) HAUsersChanged() <-chan struct{} { return h.usersChanged }

func (h *Home) noteUserEvent(event wire.Event) {
	if strings.HasPrefix(event.Type, "user_") {
		h.noteUsersChanged()
	}
}

func (h *Home) noteUsersChanged() {
	select {
	case h.usersChanged <- struct{}{}:
	default:
	}
}
