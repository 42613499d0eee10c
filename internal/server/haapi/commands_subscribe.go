package haapi

import (
	"fmt"
	"maps"
	"slices"

	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/render"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

var subscribeCommands = []command{
	handle("subscribe_events", read, params{"event_type": text}, subscribeEvents),
	handle("subscribe_entities", read, filteringParams, subscribeEntities),
	handle("render_template", read, params{
		"template": required(text), "variables": object, "entity_ids": textOrTexts,
		"timeout": number, "strict": boolean, "report_errors": boolean,
	}, renderTemplate),
}

const maxSubscriptions = 1024

type subscription struct{ refresh, stop func() }

func subscribeEvents(r *request) error {
	wanted, ok := r.params["event_type"].(string)
	all := !ok || wanted == "*"
	watch := eventWatch(func(eventType string) bool { return all || eventType == wanted }, r.sendEvent)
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
				r.sendEvent(change.Diff())
			}
		},
	})
}

func (r *request) subscribe(watch feed.Watch) error {
	return r.keep(watch, func(watch feed.Watch) (subscription, error) {
		started := r.feed.Subscribe(r.caller, watch)
		return subscription{started.Refresh, started.Close}, nil
	})
}

func renderTemplate(r *request) error {
	template := render.Template{
		Text: valueOf[string](r.params, "template"), Variables: valueOf[map[string]any](r.params, "variables"),
		Strict: valueOf[bool](r.params, "strict"), ReportErrors: valueOf[bool](r.params, "report_errors"),
	}
	return r.keep(feed.Watch{OnEvent: r.sendEvent}, func(watch feed.Watch) (subscription, error) {
		stop, err := r.renderer.WatchTemplate(r.ctx, r.caller, template, watch)
		return subscription{func() {}, stop}, err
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
	watch.Access, watch.OnStart = r.accessOf(r.pass), func() { _ = r.answer(wire.Null(), nil) }
	started, err := start(watch)
	if err != nil {
		claim.Release()
		return err
	}
	r.mu.Lock()
	r.subscriptions[r.id] = subscription{started.refresh, func() { started.stop(); claim.Release() }}
	r.mu.Unlock()
	// A grant that changed just now would have been reported before the subscription was listed.
	if watch.Access() != r.caller.Access {
		started.refresh()
	}
	r.params = nil
	return nil
}

func (r *request) sendEvent(event wire.Raw) { r.out.Put(message{eventMessage, r.id, event}) }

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
