package haapi

import (
	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// noValue is what the frontend's stores hold under a key that was never set.
const noValue = `{"value":null}`

// reference offers a command whose reply says nothing of any entity.
func reference(p params) command {
	return reading(p, fromCore(func(r *request) (wire.Raw, error) { return r.home.Reference(r.ctx, r.caller, r.name, r.params) }))
}

func helpers(domain string) command {
	return reading(nil, fromCore(func(r *request) (wire.Raw, error) { return r.home.Helpers(r.ctx, r.caller, domain) }))
}

func helperUpdates(domain string) command {
	return reading(nil, func(r *request) error { return r.follow(r.home.HelperUpdates(domain)) })
}

// always gives every caller the reply of a home that has nothing of the kind.
func always(result string) func(*request) error {
	return func(r *request) error { return r.answer(wire.Raw(result), nil) }
}

// once starts a subscription that sends one event and then stays silent.
func once(event string) func(*request) error {
	return func(r *request) error {
		return r.keep(home.Watch{}, func(watch home.Watch) (subscription, error) {
			watch.OnStart()
			r.sendEvent(wire.Raw(event))
			return subscription{func() {}, func() {}}, nil
		})
	}
}

// userData is empty, since what Core holds is that of the user behind ha_token.
func userData(give func(string) func(*request) error) command {
	return reading(params{"key": text}, func(r *request) error {
		if r.params["key"] == nil {
			return give(`{"value":{}}`)(r)
		}
		return give(noValue)(r)
	})
}

func themes(r *request) (wire.Raw, error) { return r.home.Themes(r.ctx, r.caller) }

func categories(r *request) (wire.Raw, error) { return r.home.Categories(r.ctx, r.caller, r.params) }

func translations(r *request) (wire.Raw, error) {
	return r.home.Translations(r.ctx, r.caller, textsOf(r.params, "integration"), r.params)
}

func icons(r *request) (wire.Raw, error) {
	return r.home.Icons(r.ctx, r.caller, textsOf(r.params, "integration"), r.params)
}

func manifests(r *request) (wire.Raw, error) {
	return r.home.Manifests(r.ctx, r.caller, textsOf(r.params, "integrations"))
}

func manifest(r *request) (wire.Raw, error) {
	found, err := r.home.Manifests(r.ctx, r.caller, textsOf(r.params, "integration"))
	if err != nil {
		return nil, err
	}
	for first := range wire.Items(found) {
		return first, nil
	}
	return nil, &home.CoreError{Code: codeNotFound, Message: "There is no such integration."}
}

func todoItems(r *request) (wire.Raw, error) {
	return r.home.TodoItems(r.ctx, r.caller, valueOf[string](r.params, "entity_id"))
}

func subscribeTodo(r *request) error { return r.followEntity("todo", r.home.TodoUpdates) }

func subscribeForecast(r *request) error {
	return r.followEntity("weather", func(id string) home.Source { return r.home.Forecast(id, r.params) })
}

func (r *request) followEntity(domain string, source func(id string) home.Source) error {
	id, ok := policy.ParseEntityID(valueOf[string](r.params, "entity_id"))
	if !ok || policy.Domain(id) != domain {
		return policy.Invalidf("entity_id must be the id of a %s entity.", domain)
	}
	return r.follow(source(id))
}

func (r *request) follow(source home.Source) error {
	return r.keep(home.Watch{OnEvent: r.sendEvent, OnEnd: func(err error) { r.fail(r.id, err) }}, func(watch home.Watch) (subscription, error) {
		stop, err := r.followers.Follow(r.ctx, r.caller, source, watch)
		return subscription{func() {}, stop}, err
	})
}
