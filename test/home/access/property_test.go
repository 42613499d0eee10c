package access

import (
	"errors"
	"flag"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"latchkey/internal/demo"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

// tally keeps a property from holding only because all is refused, or all allowed.
type tally struct{ allowed, all int }

func (c *tally) add(allowed bool) {
	if c.all++; allowed {
		c.allowed++
	}
}

func (c *tally) check(t *testing.T) {
	t.Helper()
	t.Logf("%d of %d calls were allowed", c.allowed, c.all)
	if c.allowed*5 < c.all || c.allowed*5 > c.all*4 {
		t.Error("that should be between one and four fifths")
	}
}

func seed(t *testing.T) int {
	t.Helper()
	n, err := strconv.Atoi(flag.Lookup("rapid.seed").Value.String())
	verify.NoError(t, err)
	return n
}

// named returns the entities that a call to Core names, or an error if it has an indirect target.
func named(data ...object) (ids []string, err error) {
	for _, part := range data {
		for key, value := range part {
			states, isObject := value.(object)
			switch {
			case key == "entity_id":
				ids = append(ids, textsOf(value)...)
			case key == "entities" && isObject:
				ids = slices.AppendSeq(ids, maps.Keys(states))
			case strings.HasSuffix(key, "_id"):
				err = errors.New("the call still has " + key)
			}
		}
	}
	slices.Sort(ids)
	return ids, err
}

func (m model) judge(r round, c randomCall, got []string) error {
	if controlsAll(r.Grants) {
		got = m.existing(got) // Its data goes to Core as it is.
	}
	if outside := slices.IndexFunc(got, func(id string) bool { return !m.controls(r.Grants, id) }); outside >= 0 {
		return fmt.Errorf("%s is outside the grants %+v, and was sent for %+v", got[outside], r.Grants, c)
	}
	if want := m.expected(r.Grants, c); !slices.Equal(got, want) {
		return fmt.Errorf("under %+v, %+v was sent for %v, want %v", r.Grants, c, got, want)
	}
	return nil
}

func (t thing) features() uint64 {
	const openAndClose, position = 3, 4
	if t.HasPosition {
		return openAndClose | position
	}
	return openAndClose
}

func (m model) asHouse() *policy.House {
	h := &policy.House{Entities: map[string]*policy.Entity{}, Services: map[string]*policy.Service{
		"cover.set_cover_position": {Features: []uint64{4}},
	}}
	for name := range strings.FieldsSeq(`light.turn_on light.toggle switch.toggle cover.toggle valve.toggle
		homeassistant.toggle lock.unlock cover.open_cover scene.apply`) {
		h.Services[name] = &policy.Service{}
	}
	for id, t := range m.Things {
		area := m.areaOf(id)
		h.Entities[id] = &policy.Entity{
			ID: id, Live: true, Area: area, Floor: m.Areas[area].In, Device: t.Device,
			Labels: t.Labels, InheritedLabels: slices.Concat(m.Devices[t.Device].Labels, m.Areas[area].Labels),
			Hidden: t.Hidden, Categorized: t.Secondary, Wrapper: m.wrapperOf(id),
			Barrier: t.Garage, Group: t.Group, Members: t.Members, Features: t.features(),
		}
	}
	for id, e := range h.Entities {
		if wraps := m.Things[id].Wraps; wraps != "" {
			e.Wraps = []string{wraps}
		}
		for _, guard := range m.guardsOf(id) {
			e.Guards = append(e.Guards, h.Entities[guard])
		}
	}
	return h
}

func TestPropertyOfPlans(t *testing.T) {
	t.Parallel()
	var count tally
	rapid.Check(t, func(t *rapid.T) {
		sc := randomScenario(t)
		house := sc.Home.asHouse()
		for _, r := range sc.Rounds {
			access := policy.Compile(r.Grants[0])
			for _, maker := range r.Grants[1:] {
				access = access.Within(policy.Compile(maker))
			}
			for _, c := range r.Calls {
				domain, service, _ := strings.Cut(c.Service, ".")
				plan, refusal := access.Plan(house, policy.Call{Domain: domain, Service: service, Target: c.Target, Data: c.Data})
				got, err := named(plan.Data)
				got = slices.Sorted(slices.Values(append(got, plan.Targets...)))
				if err := errors.Join(err, sc.Home.judge(r, c, got)); err != nil {
					t.Fatalf("%v\nthe planner said %v, in %+v", err, refusal, sc.Home)
				}
				count.add(refusal == nil)
			}
		}
	})
	count.check(t)
}

func (m model) simulate() *demo.Home {
	h := demo.New(demo.Options{Empty: true})
	for _, id := range modelLabels {
		h.PutLabel(demo.Label{ID: id})
	}
	for id, area := range m.Areas {
		if area.In != "" {
			h.PutFloor(demo.Floor{ID: area.In})
		}
		h.PutArea(demo.Area{ID: id, FloorID: area.In, Labels: area.Labels})
	}
	for id, device := range m.Devices {
		h.PutDevice(demo.Device{ID: id, AreaID: device.In, Labels: device.Labels})
	}
	when := func(holds bool, text string) string { return map[bool]string{true: text}[holds] }
	for id, t := range m.Things {
		e := demo.Entity{ID: id, State: "off", Attributes: object{"supported_features": t.features()}, Entry: &demo.Entry{
			AreaID: t.Area, DeviceID: t.Device, Labels: t.Labels, Platform: when(t.Group, "group"),
			HiddenBy: when(t.Hidden, "user"), Category: when(t.Secondary, "config"), DeviceClass: when(t.Garage, "garage"),
		}}
		if t.Members != nil {
			e.Attributes["entity_id"] = t.Members
		}
		if t.Wraps != "" {
			e.Entry.Options = object{"switch_as_x": object{"entity_id": t.Wraps}}
		}
		h.PutEntity(e)
	}
	return h
}

// keyOf makes a round's token, and its maker if it has one.
func (s *stage) keyOf(t *testing.T, r round) *client {
	t.Helper()
	key, maker := s.keyMadeByAToken(t, r.Grants[0])
	if len(r.Grants) > 1 {
		s.Regrant(t, maker, r.Grants[1])
	}
	return key
}

// send uses REST for a call that has no separate target.
func (c *client) send(t *testing.T, call randomCall) {
	t.Helper()
	domain, service, _ := strings.Cut(call.Service, ".")
	if len(call.Target) == 0 {
		c.request(t, "POST /api/services/"+domain+"/"+service+" "+jsonOf(call.Data))
		return
	}
	c.command(t, "call_service", fmt.Sprintf(`"domain":%q,"service":%q,"target":%s,"service_data":%s`, domain, service, jsonOf(call.Target), jsonOf(call.Data)))
}

func TestPropertyThroughTheGateway(t *testing.T) {
	t.Parallel()
	var count tally
	for i := range 15 {
		t.Run(fmt.Sprint("seed ", seed(t)+i), func(t *testing.T) {
			sc := rapid.Custom(randomScenario).Example(seed(t) + i)
			home := sc.Home.simulate()
			s := onSimulated(t, home)
			for _, r := range sc.Rounds {
				key := s.keyOf(t, r)
				for _, c := range r.Calls {
					home.ResetCalls()
					key.send(t, c)
					var parts []object
					for _, received := range home.Calls() {
						parts = append(parts, received.Target, received.Data)
					}
					got, err := named(parts...)
					if err := errors.Join(err, sc.Home.judge(r, c, got)); err != nil || len(parts) > 0 && len(got) == 0 && !readsAll(r.Grants) {
						t.Fatalf("%v\nthe home received %v, and is %+v", err, parts, sc.Home)
					}
					count.add(len(got) > 0)
				}
			}
		})
	}
	count.check(t)
}
