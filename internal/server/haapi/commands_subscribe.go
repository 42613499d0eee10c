package haapi

import (
	"fmt"
	"maps"
	"slices"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

var subscribeCommands = []command{
	handle("subscribe_events", read, params{"event_type": text}, subscribeEvents),
	handle("subscribe_entities", read, filteringParams, subscribeEntities).large(),
	handle("render_template", read, params{
		"template": required(text), "variables": writtenObject, "entity_ids": textOrTexts,
		"timeout": number, "strict": boolean, "report_errors": boolean,
	}, renderTemplate),
}

const (
	maxSubscriptions = 1024
	// What the feed keeps for a subscription, and for each entity that it lists.
	subscriptionBytes, listedBytes = 1 << 10, 100
)

type subscription struct{ refresh, stop func() }

func subscribeEvents(r *request) error {
	wanted, ok := r.params["event_type"].(string)
	all := !ok || wanted == "*"
	watch := eventWatch(func(eventType string) bool { return all || eventType == wanted }, r.sendShared)
	if !all {
		r.feed.NoteUnheard(r.caller, wanted)
	}
	return r.subscribe(watch)
}

func subscribeEntities(r *request) error {
	ids, err := entityIDs(r.params, "entity_ids")
	if err != nil {
		return err
	}
	filter, err := parseEntityFilter(r.params)
	if err != nil {
		return err
	}
	return r.subscribe(feed.Watch{
		Entities: ids,
		OnSnapshot: func(states []*wire.State) {
			r.sendEvent(wire.Additions(slices.DeleteFunc(states, func(state *wire.State) bool { return !filter.keeps(state.ID) })))
		},
		OnChange: func(change *wire.Change) {
			if filter.keeps(change.ID()) {
				r.sendShared(change.HasDiff(), change.Diff())
			}
		},
	})
}

func (r *request) subscribe(watch feed.Watch) error {
	return r.keep(watch, func(watch feed.Watch) (subscription, error) {
		leaveView := func() {}
		if watch.OnChange != nil && len(watch.Entities) == 0 {
			var err error
			if leaveView, err = r.reader.CountView(r.ctx, r.caller); err != nil {
				return subscription{}, err
			}
		}
		started := r.feed.Subscribe(r.caller, watch)
		return subscription{started.Refresh, func() { started.Close(); leaveView() }}, nil
	})
}

func renderTemplate(r *request) error {
	template := templateOf(r)
	return r.keep(feed.Watch{OnEvent: r.sendEvent}, func(watch feed.Watch) (subscription, error) {
		refresh, stop, err := r.renderer.WatchTemplate(r.ctx, r.caller, template, watch)
		return subscription{refresh, stop}, err
	})
}

// keep starts a subscription, whose result goes out before its first event, and holds on to it.
func (r *request) keep(watch feed.Watch, start func(feed.Watch) (subscription, error)) error {
	if len(r.subscribed()) >= maxSubscriptions {
		return &homeerr.CoreError{Code: codeNotAllowed, Message: fmt.Sprintf("A socket may have %d subscriptions.", maxSubscriptions)}
	}
	claim, err := r.pass.Claim(server.Subscriptions)
	if err != nil {
		return err
	}
	// A subscription keeps much of what it was asked with.
	kept := r.tab.Beside()
	release := func() { claim.Release(); kept.Close() }
	if err := kept.Add(subscriptionBytes + listedBytes*len(watch.Entities) + r.tab.Close()/2); err != nil {
		release()
		return err
	}
	watch.Access, watch.OnStart = r.accessOf(r.pass), func() { r.out.Put(message{resultMessage, r.id, wire.Null()}) }
	started, err := start(watch)
	if err != nil {
		release()
		return err
	}
	r.mu.Lock()
	r.subscriptions[r.id] = subscription{started.refresh, func() { started.stop(); release() }}
	r.mu.Unlock()
	// A grant that changed just now would have been reported before the subscription was listed.
	if watch.Access() != r.caller.Access {
		started.refresh()
	}
	r.params = nil
	return nil
}

// sendShared counts an event for the first client that it is encoded for, and not for those that share it.
func (r *request) sendShared(shared bool, event wire.Raw) {
	putEvent(r.out, shared, message{eventMessage, r.id, event})
}

func (r *request) sendEvent(event wire.Raw) { r.sendShared(false, event) }

func putEvent(out *stream.Outbox[message], shared bool, m message) {
	if shared {
		out.Put(m)
	} else {
		out.PutOwn(m, len(m.body))
	}
}

func unsubscribe(r *request) error {
	id, _ := positiveInteger(r.params["subscription"])
	r.mu.Lock()
	ended, found := r.subscriptions[id]
	delete(r.subscriptions, id)
	r.mu.Unlock()
	if !found {
		return &homeerr.CoreError{Code: codeNotFound, Message: "This socket has no subscription with that id."}
	}
	ended.stop()
	return r.answer(wire.Null(), nil)
}

func (s *socket) subscribed() []subscription {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Values(s.subscriptions))
}

func (s *socket) refreshAll() {
	for _, each := range s.subscribed() {
		each.refresh()
	}
}

func (s *socket) unsubscribeAll() {
	for _, each := range s.subscribed() {
		each.stop()
	}
}
