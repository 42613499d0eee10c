package mirror

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// snapshot is the part of a house that does not come with events.
type snapshot struct {
	registries Registries
	described
}

func (h *House) snapshot() snapshot {
	return snapshot{h.Registries, described{config: h.Config, services: h.Services}}
}

// missedNotices stands in for the notices that Core sent during a gap.
func missedNotices(before, now snapshot) []wire.Event {
	if before.config == nil {
		return nil
	}
	var notices []wire.Event
	for _, kind := range Kinds() {
		notices = append(notices, missedRows(kind, before.registries[kind], now.registries[kind])...)
	}
	notices = append(notices, servicesOnlyIn(before.services, now.services, ServiceRemoved)...)
	notices = append(notices, servicesOnlyIn(now.services, before.services, ServiceRegistered)...)
	if !sameConfig(before.config, now.config) {
		notices = append(notices, wire.NewEvent(ConfigUpdated, wire.Raw("{}")))
	}
	return notices
}

func missedRows(kind Kind, before, now *Table) (notices []wire.Event) {
	note := func(action, id string) {
		data := map[string]any{"action": action, kind.IDKey(): id}
		if action == "update" && (kind == Entities || kind == Devices) {
			data["changes"] = map[string]any{}
		}
		notices = append(notices, wire.NewEvent(kind.EventType(), wire.Marshal(data)))
	}
	for _, row := range before.Rows {
		if now.byID[row.ID] == nil {
			note("remove", row.ID)
		}
	}
	for _, row := range now.Rows {
		if old := before.byID[row.ID]; old == nil {
			note("create", row.ID)
		} else if !bytes.Equal(old.JSON, row.JSON) {
			note("update", row.ID)
		}
	}
	return notices
}

func servicesOnlyIn(these, others map[string]*policy.Service, eventType string) (notices []wire.Event) {
	for _, name := range slices.Sorted(maps.Keys(these)) {
		if others[name] == nil {
			domain, service, _ := strings.Cut(name, ".")
			notices = append(notices, wire.NewEvent(eventType, wire.Marshal(map[string]string{"domain": domain, "service": service})))
		}
	}
	return notices
}

// sameConfig ignores the order of lists: they are Python sets, which each start of Core shuffles.
func sameConfig(a, b wire.Raw) bool {
	sorted := func(_ string, value wire.Raw) wire.Raw {
		if value.Kind() != '[' {
			return value
		}
		return wire.Array(slices.SortedFunc(wire.Items(value), func(x, y wire.Raw) int { return bytes.Compare(x, y) }))
	}
	return bytes.Equal(wire.MapObject(a, sorted), wire.MapObject(b, sorted))
}
