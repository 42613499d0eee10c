// Package follow holds the subscriptions that only Core can serve, such as a history
// stream, and takes them up again after an outage.
package follow

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/relay"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const (
	maxFollowed   = 64
	followTimeout = 30 * time.Second
	followRetry   = 2 * time.Second
)

// Followers passes subscriptions on to Core. Their events can be large, so each
// caller's have a socket of their own, where they delay nobody else.
type Followers struct {
	guard *guard.Guard
	feed  *feed.Feed

	mu    sync.Mutex
	links map[string]*callerLink
}

type callerLink struct {
	users int // guarded by Followers.mu

	mu     sync.Mutex
	socket *guard.Line
}

// New returns a set that holds no connection until it is used.
func New(g *guard.Guard, changes *feed.Feed) *Followers {
	return &Followers{guard: g, feed: changes, links: map[string]*callerLink{}}
}

// accessSource lets a watch's Access stand as a caller's Pass.
type accessSource func() *policy.Access

func (a accessSource) AccessNow() *policy.Access { return a() }

// Follow subscribes until stop is called, and outlasts Core's outages. It uses
// the watch's Access, OnStart, OnEvent and OnEnd.
func (f *Followers) Follow(ctx context.Context, c policy.Caller, source query.Source, watch feed.Watch) (stop func(), err error) {
	link, err := f.join(c.ID)
	if err != nil {
		return nil, err
	}
	c.Pass = accessSource(watch.Access)
	ctx, cancel := context.WithCancel(ctx)
	one := &follower{guard: f.guard, feed: f.feed, link: link, caller: c, source: source, watch: watch}
	pending, socket, err := one.subscribe(ctx)
	if err != nil && !errors.Is(err, homeerr.ErrUnavailable) {
		cancel()
		f.leave(c.ID)
		return nil, f.guard.RedactError(c, err, false)
	}
	one.deliver(ctx, nil)
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer f.leave(c.ID)
		if err := one.keepUp(ctx, pending, socket); ctx.Err() == nil && watch.OnEnd != nil {
			watch.OnEnd(f.guard.RedactError(one.callerNow(), err, false))
		}
	}()
	return func() {
		one.mu.Lock()
		cancel()
		one.mu.Unlock()
		<-done
	}, nil
}

func (f *Followers) join(callerID string) (*callerLink, error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	link := f.links[callerID]
	if link == nil {
		link = &callerLink{}
		f.links[callerID] = link
	}
	if link.users == maxFollowed {
		return nil, &homeerr.CoreError{Code: "not_allowed", Message: fmt.Sprintf("A token may follow %d histories, logbooks, forecasts and lists at once.", maxFollowed)}
	}
	link.users++
	return link, nil
}

func (f *Followers) leave(callerID string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	link := f.links[callerID]
	if link.users--; link.users > 0 {
		return
	}
	delete(f.links, callerID)
	if link.socket != nil {
		link.socket.Close()
	}
}

func (l *callerLink) open(ctx context.Context, g *guard.Guard) (socket *guard.Line, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.socket == nil || l.socket.Err() != nil {
		l.socket, err = g.Dial(ctx)
	}
	return l.socket, err
}

// follower is one subscription.
type follower struct {
	guard  *guard.Guard
	feed   *feed.Feed
	link   *callerLink
	caller policy.Caller
	source query.Source
	watch  feed.Watch

	// mu keeps the calls of source and watch apart, and guards started.
	mu      sync.Mutex
	started bool
}

func (f *follower) callerNow() policy.Caller {
	c := f.caller
	c.Access = f.watch.Access()
	return c
}

// deliverAll judges events once the mirror has caught up with them. If their
// socket is lost meanwhile they are dropped, since Core will be asked for them again.
func (f *follower) deliverAll(ctx context.Context, socket *guard.Line, events []wire.Raw) {
	for f.guard.SettleFor(ctx, f.callerNow()) != nil {
		if !pause(ctx, followRetry) || socket.Err() != nil {
			return
		}
	}
	for _, event := range events {
		if socket.Err() == nil {
			f.deliver(ctx, event)
		}
	}
}

// deliver starts the watch if need be, and then passes on the event, if there is one.
func (f *follower) deliver(ctx context.Context, event wire.Raw) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if !f.started {
		f.started = true
		f.watch.OnStart()
	}
	if event == nil {
		return
	}
	if shown := f.source.Filter(f.callerNow(), event); shown != nil {
		f.watch.OnEvent(shown)
	}
}

func (f *follower) subscribe(ctx context.Context) (*hass.Pending, *guard.Line, error) {
	f.mu.Lock()
	command, err := f.source.Command(f.callerNow())
	f.mu.Unlock()
	if err != nil {
		return nil, nil, err
	}
	waiting, cancel := context.WithTimeout(ctx, followTimeout)
	defer cancel()
	socket, err := f.link.open(waiting, f.guard)
	if err != nil {
		return nil, nil, err
	}
	events := &relay.Relay{Pass: func(events []wire.Raw) { f.deliverAll(ctx, socket, events) }}
	pending := socket.Subscribe(command, hass.Handlers{OnEvent: func(event wire.Raw) {
		if !events.Put(event) {
			socket.Close() // Each source goes on from the last event that it passed.
		}
	}})
	if _, err := pending.Wait(waiting); err != nil {
		pending.Unsubscribe()
		return nil, nil, err
	}
	return pending, socket, nil
}
