package home

import (
	"context"
	"math"
	"net/http"
	"strconv"
	"strings"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Config returns the home's settings, as get_config gives them.
func (h *Home) Config(c policy.Caller) (wire.Raw, error) {
	return readAs(h, &c, func(house *mirror.House) (wire.Raw, error) { return redactConfig(house, c.Access, house.Config), nil })
}

// redactConfig withholds Core's folders and its own addresses from everyone:
// a client that followed such an address would leave the gateway.
func redactConfig(house *mirror.House, access *policy.Access, config wire.Raw) wire.Raw {
	s := keeping(`location_name time_zone unit_system currency country language version state
		config_source safe_mode recovery_mode debug logging radius latitude longitude elevation components`).
		with("external_url internal_url", null)
	if !access.CanRead(&house.House, "zone.home") {
		s.with("latitude longitude", rounded(10, 1)).with("elevation", rounded(0.01, 0))
	}
	if !access.ReadsAll() {
		s.with("components", only(in(visibleComponents(house, access))))
	}
	return s.apply(config)
}

// rounded returns a filter that rounds to the nearest 1/steps.
func rounded(steps float64, decimals int) func(wire.Raw) wire.Raw {
	return func(value wire.Raw) wire.Raw {
		number, err := strconv.ParseFloat(string(value), 64)
		if err != nil {
			return wire.Null()
		}
		return strconv.AppendFloat(nil, math.Round(number*steps)/steps, 'f', decimals, 64)
	}
}

// visibleComponents leaves a narrow caller the parts of Core whose API it can
// use and the domains of its entities, but not the makes of the home's devices.
func visibleComponents(house *mirror.House, access *policy.Access) map[string]bool {
	allowed := map[string]bool{}
	for name := range strings.FieldsSeq("homeassistant http api websocket_api recorder history logbook") {
		allowed[name] = true
	}
	if !access.ReadsAll() {
		for _, id := range house.ReadableIDs(access) {
			allowed[policy.Domain(id)] = true
		}
	}
	visible := map[string]bool{}
	for component := range wire.Items(wire.Member(house.Config, "components")) {
		if name := wire.Text(component); allowed[name] || access.ReadsAll() {
			visible[name] = true
		}
	}
	return visible
}

// CoreState returns whether Core and its recorder are ready.
func (h *Home) CoreState(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := h.get(ctx, c, "core/state")
	return keeping("state recorder_state").apply(reply), err
}

// EventListeners returns the event types that Core listens for. A narrow
// caller gets those that it may hear or fire.
func (h *Home) EventListeners(ctx context.Context, c policy.Caller) (wire.Raw, error) {
	reply, err := h.get(ctx, c, "events")
	return rowsOf(reply, "event", func(eventType string) bool {
		return c.Access.ReadsAll() || isNotice(eventType) ||
			c.Access.Holds(policy.Events, eventType) || c.Access.Holds(policy.Fire, eventType)
	}, keeping("event listener_count").apply), err
}

// get makes a small request of Core's REST API.
func (h *Home) get(ctx context.Context, c policy.Caller, path string) (wire.Raw, error) {
	if !h.mirror.Connected() {
		return nil, ErrUnavailable
	}
	reply, err := h.accepted(c)(h.mirror.Core().Do(ctx, hass.Request{Method: http.MethodGet, Path: path}))
	return reply.Body, err
}
