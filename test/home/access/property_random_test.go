package access

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"latchkey/internal/policy"
)

// randomCall is a call by what it means, and as it is spelled.
type randomCall struct {
	Service string
	Named   []string
	All     bool
	Places  []string // as selectors, such as "area:a0"

	Target, Data object
}

// A round is a token's grant, perhaps followed by its maker's, and the calls made with it.
type round struct {
	Grants []policy.Grant
	Calls  []randomCall
}

type scenario struct {
	Home   model
	Rounds []round
}

// pick spreads its choices evenly, where rapid would favour the first.
func pick[T any](t *rapid.T, choices ...T) T {
	return choices[int(rapid.Uint32().Draw(t, "pick")*2654435761>>8)%len(choices)]
}

func oneIn(t *rapid.T, n int) bool { return pick(t, append(make([]bool, n-1), true)...) }

func some[T any](t *rapid.T, counts []int, draw func() T) (items []T) {
	for range pick(t, counts...) {
		items = append(items, draw())
	}
	return items
}

var modelLabels = []string{"l0", "l1"}

func randomHome(t *rapid.T) model {
	m := model{Things: map[string]thing{}, Areas: map[string]place{}, Devices: map[string]place{}}
	labels := func() []string { return some(t, []int{0, 0, 1}, func() string { return pick(t, modelLabels...) }) }
	for i := range 3 {
		m.Areas[fmt.Sprint("a", i)] = place{pick(t, "f0", "f1", ""), labels()}
		m.Devices[fmt.Sprint("d", i)] = place{pick(t, "a0", "a1", "a2", ""), labels()}
	}
	for i := range pick(t, 10, 15, 25) {
		domain := pick(t, "light", "light", "switch", "switch", "cover", "cover", "lock", "valve", "group")
		th := thing{Group: domain == "group" || oneIn(t, 6)}
		if domain != "group" {
			th.Area, th.Device, th.Labels = pick(t, "", "", "a0", "a1", "a2"), pick(t, "", "d0", "d1", "d2"), labels()
			th.Hidden, th.Secondary = oneIn(t, 8), oneIn(t, 8)
			th.Garage, th.HasPosition = domain == "cover" && oneIn(t, 3), oneIn(t, 2)
		}
		candidates := slices.DeleteFunc(m.ids(), func(id string) bool { return domain != "group" && domainOf(id) != domain })
		unwrapped := slices.DeleteFunc(m.ids(), func(id string) bool { return domainOf(id) != "switch" || m.wrapperOf(id) != "" })
		if th.Group && len(candidates) > 0 {
			th.Members = some(t, []int{2, 1, 3, 0}, func() string { return pick(t, candidates...) })
		} else if !th.Group && domain != "switch" && len(unwrapped) > 0 && oneIn(t, 4) {
			th.Wraps = pick(t, unwrapped...)
		}
		m.Things[fmt.Sprintf("%s.t%d", domain, i)] = th
	}
	return m
}

// places lists the places of a home as selectors. They follow the order of its
// entities, since Core's device ids are random and a seed must always pick the same.
func (m model) places() (places []string) {
	for _, id := range m.ids() {
		area := m.areaOf(id)
		own := []string{"area:" + area, "floor:" + m.Areas[area].In, "device:" + m.Things[id].Device}
		for _, label := range slices.Sorted(slices.Values(m.labelsOf(id))) {
			own = append(own, "label:"+label)
		}
		for _, place := range own {
			if !strings.HasSuffix(place, ":") && !slices.Contains(places, place) {
				places = append(places, place)
			}
		}
	}
	return places
}

func randomGrant(t *rapid.T, ids, places []string) policy.Grant {
	narrow := func() string {
		id, place := pick(t, ids...), pick(t, places...)
		glob := domainOf(id) + ".*"
		return pick(t, place, glob, id, place+" & "+glob, place+" & "+pick(t, places...), "*"+id[len(domainOf(id)):], id[:len(id)-1]+"?")
	}
	wide := func() string { return pick(t, narrow(), "*", narrow(), "*", narrow(), "whole_home") }
	return policy.Grant{
		Control: some(t, []int{3, 2, 4, 1}, wide), Deny: some(t, []int{1, 0, 0, 2}, narrow),
		Read: some(t, []int{0, 1}, wide),
	}
}

func randomCallOf(t *rapid.T, ids, places, services []string) randomCall {
	c := randomCall{Service: pick(t, services...), Target: object{}, Data: object{}}
	name := func() string { return pick(t, append([]string{pick(t, ids...), "light.absent"}, ids...)...) }
	spell := func(id string) string { return pick(t, id, id, strings.ToUpper(id)) }
	if c.Service == "scene.apply" {
		c.Named = some(t, []int{1, 2}, name)
		states := object{}
		for _, id := range c.Named {
			states[spell(id)] = "on"
		}
		c.Data["entities"] = states
		return c
	}
	if c.Service == "cover.set_cover_position" {
		c.Data["position"] = 50
	}
	c.Named = some(t, []int{1, 0, 0, 1, 2}, name)
	c.All = c.Named == nil && domainOf(c.Service) != "homeassistant" && oneIn(t, 3)
	c.Places = some(t, []int{1, 0, 0, 2, 3}, func() string { return pick(t, places...) })

	keys, list, asKeys := object{}, []any{}, object{}
	for _, id := range c.Named {
		list, asKeys[spell(id)] = append(list, spell(id)), 1
	}
	switch {
	case c.All:
		keys["entity_id"] = spell("all")
	case c.Named == nil:
		keys["entity_id"] = pick[any](t, "none", list)
	default:
		keys["entity_id"] = pick[any](t, list, strings.Join(textsOf(list), " , "), asKeys)
	}
	for _, place := range c.Places {
		kind, id, _ := strings.Cut(place, ":")
		earlier, _ := keys[kind+"_id"].([]any)
		keys[kind+"_id"] = append(earlier, id)
	}
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		pick(t, c.Target, c.Data)[key] = keys[key]
	}
	// The target wins, so what the data says under the same key must count for nothing.
	if c.Target["entity_id"] != nil && oneIn(t, 4) {
		c.Data["entity_id"] = name()
	}
	return c
}

func randomRounds(t *rapid.T, ids, places, services []string, rounds, calls int) []round {
	return some(t, []int{rounds}, func() round {
		return round{
			some(t, []int{1, 1, 2}, func() policy.Grant { return randomGrant(t, ids, places) }),
			some(t, []int{calls}, func() randomCall { return randomCallOf(t, ids, places, services) }),
		}
	})
}

func randomScenario(t *rapid.T) scenario {
	home := randomHome(t)
	services := strings.Fields("light.turn_on homeassistant.toggle switch.toggle lock.unlock cover.open_cover cover.set_cover_position scene.apply")
	return scenario{home, randomRounds(t, home.ids(), append(home.places(), "area:a0"), services, 6, 15)}
}
