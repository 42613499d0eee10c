package redact

import (
	"math"
	"strconv"
	"strings"

	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Config withholds Core's folders and its own addresses from everyone:
// a client that followed such an address would leave the gateway.
func Config(house *mirror.House, access *policy.Access, config wire.Raw) wire.Raw {
	s := Keeping(`location_name time_zone unit_system currency country language version state
		config_source safe_mode recovery_mode debug logging radius latitude longitude elevation components`).
		With("external_url internal_url", Null)
	if !access.CanRead(&house.House, "zone.home") {
		s.With("latitude longitude", rounded(10, 1)).With("elevation", rounded(0.01, 0))
	}
	if !access.ReadsAll() {
		s.With("components", Only(In(VisibleComponents(house, access))))
	}
	return s.Apply(config)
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

// VisibleComponents leaves a narrow caller the parts of Core whose API it can
// use and the domains of its entities, but not the makes of the home's devices.
func VisibleComponents(house *mirror.House, access *policy.Access) map[string]bool {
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
