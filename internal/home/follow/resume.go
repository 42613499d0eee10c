package follow

import (
	"context"
	"errors"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/budget"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/wire"
)

// keepUp subscribes again whenever the socket is lost or the entity is made anew.
// It returns why it gave up: a refusal or a reply that asking again would only repeat.
func (f *follower) keepUp(ctx context.Context, pending *hass.Pending, socket *guard.Line) (err error) {
	remade := make(chan struct{}, 1)
	if f.source.Entity() != "" {
		defer f.watchEntity(remade).Close()
	}
	for {
		if pending != nil {
			select {
			case <-ctx.Done():
				pending.Unsubscribe()
				return ctx.Err()
			case <-remade:
				pending.Unsubscribe()
			case <-socket.Done():
				if errors.Is(socket.Err(), websocket.ErrReadLimit) {
					return homeerr.ErrTooLarge
				} else if errors.Is(socket.Err(), budget.ErrGaveWay) {
					return socket.Err()
				}
			}
		}
		if pending = nil; !pause(ctx, followRetry) {
			return ctx.Err()
		}
		select {
		case <-remade:
		default:
		}
		if !f.entityIsThere() {
			continue
		}
		if pending, socket, err = f.subscribe(ctx); err != nil && !f.mayPass(err) {
			return err
		}
	}
}

// watchEntity signals when the entity comes back. Core ties a subscription to
// the object that it had, and says nothing when a reload replaces that.
func (f *follower) watchEntity(remade chan struct{}) *feed.Subscription {
	return f.feed.Subscribe(f.callerNow(), feed.Watch{
		Access: f.watch.Access, OnStart: func() {}, Entities: []string{f.source.Entity()},
		OnChange: func(change *wire.Change) {
			if isLoaded(change.New) && !isLoaded(change.Old) {
				select {
				case remade <- struct{}{}:
				default:
				}
			}
		},
	})
}

// isLoaded is false for the state that Core shows until an entity's integration has made it.
func isLoaded(state *wire.State) bool {
	return state != nil && (state.Value != "unavailable" || wire.Member(state.Attributes, "restored") == nil)
}

// entityIsThere lets a subscription wait for its entity without a refusal on record for each try.
func (f *follower) entityIsThere() bool {
	id, c := f.source.Entity(), f.callerNow()
	there, _ := guard.Read(f.guard, &c, func(house *mirror.House) (bool, error) {
		return id == "" || isLoaded(house.State(id)) && c.Access.CanRead(&house.House, id), nil
	})
	return there
}

// mayPass reports whether an error can end by itself, as it does when Core or the entity has only just gone.
func (f *follower) mayPass(err error) bool {
	return errors.Is(err, homeerr.ErrUnavailable) || !f.entityIsThere()
}

// pause reports whether the time passed before ctx ended.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
