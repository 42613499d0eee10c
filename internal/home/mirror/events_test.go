package mirror

import (
	"fmt"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func TestOnlyCoresOwnChangesAreBelieved(t *testing.T) {
	own, other := stateJSON("light.a", "{}"), stateJSON("light.b", "{}")
	for _, c := range []struct {
		name, origin, context, old, now string
		want                            bool
	}{
		{"a change", "LOCAL", "one", own, own, true},
		{"an arrival", "LOCAL", "one", "null", own, true},
		{"a removal", "LOCAL", "two", own, "null", true},
		{"fired over REST", "REMOTE", "one", own, own, false},
		{"fired on a socket", "LOCAL", "two", own, own, false},
		{"another entity's state", "LOCAL", "one", own, other, false},
		{"another entity's removal", "LOCAL", "one", other, "null", false},
		{"a removal of nothing", "LOCAL", "one", "null", "null", false},
		{"no state", "LOCAL", "one", own, `"on"`, false},
	} {
		data := fmt.Appendf(nil, `{"entity_id":"light.a","old_state":%s,"new_state":%s}`, c.old, c.now)
		_, genuine := parseChange(&wire.Event{Origin: c.origin, Context: wire.Context{ID: c.context}, Data: data})
		same(t, c.name, genuine, c.want)
	}
}

func TestMissedNotices(t *testing.T) {
	take := func(areas, service, config string) snapshot {
		f := snapshot{Registries{}, described{services: map[string]*policy.Service{service: {}}, config: wire.Raw(config)}}
		for _, kind := range Kinds() {
			f.registries[kind] = newTable(nil)
		}
		f.registries[Areas] = parseTable(Areas, wire.Raw(areas))
		return f
	}
	const areas = `[{"area_id":"a"},{"area_id":"b"},{"area_id":"c"}]`
	before := take(areas, "script.old", `{"components":["x","y"]}`)
	for _, c := range []struct {
		name        string
		before, now snapshot
		want        []string
	}{
		{"the first connection", snapshot{}, before, nil},
		{"a restart that shuffles a set", before, take(areas, "script.old", `{"components":["y","x"]}`), nil},
		{"changes", before, take(`[{"area_id":"b"},{"area_id":"c","name":"C"},{"area_id":"d"}]`, "script.new", `{"components":["x"]}`), []string{
			`area_registry_updated {"action":"remove","area_id":"a"}`,
			`area_registry_updated {"action":"update","area_id":"c"}`,
			`area_registry_updated {"action":"create","area_id":"d"}`,
			`service_removed {"domain":"script","service":"old"}`,
			`service_registered {"domain":"script","service":"new"}`,
			`core_config_updated {}`,
		}},
	} {
		var got []string
		for _, notice := range missedNotices(c.before, c.now) {
			got = append(got, notice.Type+" "+string(notice.Data))
		}
		same(t, c.name, got, c.want)
	}
}
