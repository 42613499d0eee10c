package mirror

import (
	"fmt"
	"log/slog"
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func edited(kind Kind, data string) arrival {
	return arrival{edit: parseEdit(wire.NewEvent(kind.EventType(), wire.Raw(data)))}
}

func TestEachStepHasTheRegistriesOfItsMoment(t *testing.T) {
	state := arrival{change: &wire.Change{New: &wire.State{}}}
	update := func(id, rest string) arrival {
		return edited(Entities, fmt.Sprintf(`{"action":"update","entity_id":%q,%s}`, id, rest))
	}
	area := edited(Areas, `{"action":"update","area_id":"hall"}`)
	const inHall, unknown = `[{"entity_id":"light.a","area_id":"hall"}]`, policy.UnknownPlace
	for _, c := range []struct {
		name       string
		kind       Kind
		start, end string
		queue      []arrival
		want       []string
	}{
		{
			"out and back", Entities, inHall, inHall,
			[]arrival{update("light.a", `"changes":{"area_id":"hall"}`), state, update("light.a", `"changes":{"area_id":"shed"}`), state},
			[]string{"light.a shed", "light.a hall"},
		},
		{
			"edits that move nothing", Entities, inHall, inHall,
			[]arrival{update("light.a", `"changes":{"name":null}`), state, update("light.a", `"changes":{"icon":null}`)},
			[]string{"light.a hall"},
		},
		{
			"two renames", Entities, inHall, `[{"entity_id":"light.c","area_id":"hall"}]`,
			[]arrival{update("light.b", `"old_entity_id":"light.a"`), state, update("light.c", `"old_entity_id":"light.b"`)},
			[]string{"light.b hall", "light.c hall"},
		},
		{
			"a removal", Entities, inHall, `[]`,
			[]arrival{area, state, edited(Entities, `{"action":"remove","entity_id":"light.a"}`)},
			[]string{"light.a hall", ""},
		},
		{
			"a move and a removal", Entities, inHall, `[]`,
			[]arrival{update("light.a", `"changes":{"area_id":"hall"}`), state, edited(Entities, `{"action":"remove","entity_id":"light.a"}`)},
			[]string{"light.a " + unknown, ""},
		},
		{
			"two edits of an area", Areas, `[{"area_id":"hall"}]`, `[{"area_id":"hall","floor_id":"up"}]`,
			[]arrival{area, state, edited(Areas, `{"action":"update","area_id":"hall"}`)},
			[]string{"hall " + unknown, "hall up"},
		},
	} {
		var got []string
		for _, s := range stepsOf(c.queue, Registries{c.kind: parseTable(c.kind, wire.Raw(c.start))}, Registries{c.kind: parseTable(c.kind, wire.Raw(c.end))}) {
			text := ""
			for _, row := range s.registries[c.kind].Rows {
				text += row.ID + " " + map[Kind]string{Entities: row.area, Areas: row.floor}[c.kind]
			}
			got = append(got, text)
		}
		same(t, c.name, got, c.want)
	}
}

func TestAStateLeftUnderAVacatedIDIsWithheld(t *testing.T) {
	for _, data := range []string{
		`{"action":"update","entity_id":"cover.new","old_entity_id":"cover.old"}`, `{"action":"remove","entity_id":"cover.old"}`,
	} {
		h := houseWith(`[{"entity_id":"cover.new"}]`)
		put := func(id string) {
			h.put(&wire.State{ID: id})
			h.forgetVacated()
			h.setPlaced(id, true)
		}
		put("cover.old")
		h.noteVacated(edited(Entities, data).edit)
		put("cover.old")
		same(t, "withheld after "+data, h.Entities["cover.old"].Unplaced, true)
		h.remove("cover.old")
		put("cover.new")
		put("cover.old")
		same(t, "a newcomer withheld after "+data, h.Entities["cover.old"].Unplaced, false)
	}
}

func TestAnOldStateThatIsNotTheOneHeldRaisesSuspicion(t *testing.T) {
	const now = `{"entity_id":"light.a","state":"on","attributes":{},"last_updated":"2026-01-01T00:00:09+00:00","context":{"id":"one"}}`
	held := stateJSON("light.a", `{"last_updated":"1999-01-01T00:00:00+00:00"}`)
	for old, want := range map[string]int{held: 0, now: 1, "null": 1} {
		m, l := New(Options{Logger: slog.New(slog.DiscardHandler)}), newLink(nil)
		m.onStates(l, wire.Raw("["+held+"]"))
		m.onEvent(l, fmt.Appendf(nil, `{"event_type":"state_changed","origin":"LOCAL","context":{"id":"one"},
			"data":{"entity_id":"light.a","old_state":%s,"new_state":%s}}`, old, now))
		same(t, "suspicions after "+old, len(l.suspect), want)
	}
}

func FuzzAnyNoticeCanBeRewound(f *testing.F) {
	f.Add(`{"action":"update","entity_id":"light.a","old_entity_id":"light.b","changes":{"labels":["x"]}}`)
	f.Add(`{"action":"remove","entity_id":"light.c"}`)
	f.Add(`{"last_updated":"2026-01-01T00:00:00+00:00"}`)
	f.Fuzz(func(t *testing.T, data string) {
		writtenAt(wire.Raw(data))
		table := parseTable(Entities, wire.Raw(`[{"entity_id":"light.a","labels":[]},{"entity_id":"light.z"}]`))
		before := historyOf(Entities, nil, []arrival{edited(Entities, data)}).rewind(table, 0)
		same(t, "rows with an id of their own", len(before.byID), len(before.Rows))
	})
}
