package haapi

import (
	"latchkey/internal/home/feed"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/wire"
)

var frontendCommands = []command{
	ask("sensor/device_class_convertible_units", read, params{"device_class": required(text)}, query.NeedNothing, query.AsItIs),
	ask("number/device_class_convertible_units", read, params{"device_class": required(text)}, query.NeedNothing, query.AsItIs),
	ask("sensor/numeric_device_classes", read, nil, query.NeedNothing, query.AsItIs),
	ask("weather/convertible_units", read, nil, query.NeedNothing, query.AsItIs),
	ask("frontend/get_version", read, nil, query.NeedNothing, query.AsItIs),
	ask("slugify", read, params{"text": required(shortText)}, query.NeedNothing, query.AsItIs).recent(),

	ask("manifest/list", read, params{"integrations": texts}, needManifests, manifestRows),
	handle("manifest/get", read, params{"integration": required(text)}, fromCore(manifest)),
	ask("frontend/get_icons", read, params{"category": required(text), "integration": textOrTexts},
		query.NeedIntegrations("integration", noResources), query.Under("resources", query.Members(query.Integrations, query.AsItIs))),
	ask("frontend/get_translations", read, params{
		"language": required(text), "category": required(text), "integration": textOrTexts, "config_flow": boolean,
	}, query.NeedIntegrations("integration", noResources), query.Under("resources", query.Members(query.TranslationKeys, query.AsItIs))),
	// Themes belong to no entity.
	ask("frontend/get_themes", read, nil,
		query.NeedWholeHomeOr(`{"themes":{},"default_theme":"default","default_dark_theme":null}`), query.WithoutLinkTokens),

	// Core's panels and video streams cannot be reached through Latchkey, and a notification can hold a pairing code.
	handle("get_panels", read, nil, always(`{}`)),
	handle("camera/capabilities", read, oneEntity, always(`{"frontend_stream_types":[]}`)),
	handle("persistent_notification/get", read, nil, always(`[]`)),
	handle("persistent_notification/subscribe", read, nil, once(`{"type":"current","notifications":{}}`)),
	handle("frontend/get_user_data", read, params{"key": text}, userData(always)),
	handle("frontend/subscribe_user_data", read, params{"key": text}, userData(once)),
	handle("frontend/get_system_data", read, params{"key": required(text)}, always(noValue)),
	handle("frontend/subscribe_system_data", read, params{"key": required(text)}, once(noValue)),
}

const (
	noResources = `{"resources":{}}`
	// noValue is what the frontend's stores hold under a key that was never set.
	noValue = `{"value":null}`
)

var (
	needManifests = query.NeedIntegrations("integrations", `[]`)
	manifestRows  = query.Rows("domain", query.Integrations, query.AsItIs)
	manifests     = query.NewQuestion("manifest/list", needManifests, manifestRows)
)

// manifest asks for a list of one, since Core's own error would differ for a hidden integration.
func manifest(r *request) (wire.Raw, error) {
	found, err := r.reader.Ask(r.ctx, r.caller, manifests, query.Params{"integrations": r.params["integration"]})
	if err != nil {
		return nil, err
	}
	for first := range wire.Items(found) {
		return first, nil
	}
	return nil, &homeerr.CoreError{Code: codeNotFound, Message: "There is no such integration."}
}

// always gives every caller the reply of a home that has nothing of the kind.
func always(result string) func(*request) error {
	return func(r *request) error { return r.answer(wire.Raw(result), nil) }
}

// once starts a subscription that sends one event and then stays silent.
func once(event string) func(*request) error {
	return func(r *request) error {
		return r.keep(feed.Watch{}, func(watch feed.Watch) (subscription, error) {
			watch.OnStart()
			r.sendEvent(wire.Raw(event))
			return subscription{func() {}, func() {}}, nil
		})
	}
}

// userData is empty, since what Core holds is that of the user behind ha_token.
func userData(give func(string) func(*request) error) func(*request) error {
	return func(r *request) error {
		if r.params["key"] == nil {
			return give(`{"value":{}}`)(r)
		}
		return give(noValue)(r)
	}
}
