// Package follow holds the subscriptions that only Core can serve, such as a history
// stream, and takes them up again after an outage.
package follow

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"latchkey/internal/budget"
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
	// One caller may follow maxFollowed, and all together maxInAll.
	maxFollowed, maxInAll = 64, 512

	followTimeout = 30 * time.Second
	followRetry   = 2 * time.Second
)

// Followers passes subscriptions on to Core. Their events can be large, so each
// caller's have a socket of their own, where they delay nobody else.
type Followers struct {
	guard *guard.Guard
	feed  *feed.Feed

	atCore *budget.Pool

	mu    sync.Mutex
	links map[budget.Owner]*callerLink
}

var errGaveWay = budget.Full(fmt.Sprintf(
	"All callers together may follow %d histories, logbooks, forecasts and lists at once, and this one follows the most.", maxInAll))

// New returns a set that holds no connection until it is used.
func New(g *guard.Guard, changes *feed.Feed) *Followers {
	return &Followers{guard: g, feed: changes, atCore: budget.NewPool(maxInAll, errGaveWay), links: map[budget.Owner]*callerLink{}}
}

// accessSource lets a watch's Access stand as a caller's Pass.
type accessSource func() *policy.Access

func (a accessSource) AccessNow() *policy.Access { return a() }

// Follow subscribes until stop is called, and outlasts Core's outages. It uses the
// watch's Access, OnStart, OnEvent and OnEnd. It counts for the owner of ctx's tab.
func (f *Followers) Follow(ctx context.Context, c policy.Caller, source query.Source, watch feed.Watch) (stop func(), err error) {
	ctx, end := context.WithCancelCause(ctx)
	link, leave, err := f.join(budget.Of(ctx), end)
	if err != nil {
		end(nil)
		return nil, err
	}
	c.Pass = accessSource(watch.Access)
	one := &follower{guard: f.guard, feed: f.feed, link: link, caller: c, source: source, watch: watch}
	pending, socket, err := one.subscribe(ctx)
	if err = cmp.Or(gaveWay(ctx), err); err != nil && !errors.Is(err, homeerr.ErrUnavailable) {
		if end(nil); pending != nil {
			pending.Unsubscribe()
		}
		leave()
		return nil, f.guard.RedactError(c, err, false)
	}
	one.deliver(ctx, relay.Event{})
	done := make(chan struct{})
	go func() {
		defer close(done)
		defer leave()
		err := one.keepUp(ctx, pending, socket)
		if ctx.Err() != nil {
			err = gaveWay(ctx)
		}
		if err != nil && watch.OnEnd != nil {
			watch.OnEnd(f.guard.RedactError(one.callerNow(), err, false))
		}
	}()
	return func() {
		one.mu.Lock()
		end(nil)
		one.mu.Unlock()
		<-done
	}, nil
}

// gaveWay returns why ctx has ended, if that was to make room for others.
func gaveWay(ctx context.Context) error {
	if why := context.Cause(ctx); errors.Is(why, budget.ErrGaveWay) {
		return why
	}
	return nil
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
func (f *follower) deliverAll(ctx context.Context, socket *guard.Line, events []relay.Event) {
	defer func() {
		for _, event := range events {
			event.Tab.Close()
		}
	}()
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
func (f *follower) deliver(ctx context.Context, event relay.Event) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if ctx.Err() != nil {
		return
	}
	if !f.started {
		f.started = true
		f.watch.OnStart()
	}
	if event.JSON == nil {
		return
	}
	shown := f.source.Filter(f.callerNow(), event.JSON)
	// The watch counts it by its length from here on, so it must not keep much more room than that.
	if event.Tab.Size() > len(shown)*3/2 {
		shown = shown.Clone()
	}
	if event.Tab.Close(); shown != nil {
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
	events := &relay.Relay{Pass: func(events []relay.Event) { f.deliverAll(ctx, socket, events) }}
	pending := socket.Subscribe(command, hass.Handlers{OnEvent: func(event wire.Raw) {
		if tab := socket.Keep(); tab.AtLeast(len(event)) != nil || !events.Put(relay.Event{JSON: event, Tab: tab}) {
			tab.Close()
			socket.Close() // Each source goes on from the last event that it passed.
		}
	}})
	if _, err := pending.Wait(waiting); err != nil {
		pending.Unsubscribe()
		return nil, nil, err
	}
	return pending, socket, nil
}
