package resilience

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/internal/demo"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// gist puts an event of any subscription in a few words.
func gist(t *testing.T, raw []byte) (gists []string) {
	t.Helper()
	type state struct{ State, S string }
	var event struct {
		Type string `json:"event_type"`
		Data struct {
			Action, Service string
			Entity          string `json:"entity_id"`
			Area            string `json:"area_id"`
			Floor           string `json:"floor_id"`
			Label           string `json:"label_id"`
			Device          string `json:"device_id"`
			Old             state  `json:"old_state"`
			New             state  `json:"new_state"`
		}
		A      map[string]state
		C      map[string]map[string]state
		R      []string
		Result string
	}
	verify.NoError(t, haclient.Decode(raw, &event))
	for id, added := range event.A {
		gists = append(gists, "add "+id+" "+added.S)
	}
	for id, diff := range event.C {
		gists = append(gists, "change "+id+" "+diff["+"].S)
	}
	for _, id := range event.R {
		gists = append(gists, "remove "+id)
	}
	switch d := event.Data; {
	case event.Result != "":
		gists = append(gists, "result "+event.Result)
	case event.Type == "state_changed":
		gists = append(gists, fmt.Sprintf("%s %s>%s", d.Entity, d.Old.State, d.New.State))
	case event.Type != "":
		name, _, _ := strings.Cut(event.Type, "_registry")
		gists = append(gists, strings.Join(strings.Fields(name+" "+d.Action+" "+cmp.Or(d.Entity, d.Area, d.Floor, d.Label, d.Device, d.Service)), " "))
	}
	return gists
}

func heard(t *testing.T, subscription *haclient.Subscription) (gists []string) {
	t.Helper()
	for _, message := range subscription.Drain() {
		gists = append(gists, gist(t, message.Event)...)
	}
	return gists
}

func sameGists(t *testing.T, what string, got, want []string) {
	t.Helper()
	if diff := gocmp.Diff(want, got, cmpopts.SortSlices(cmp.Less[string])); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func changeDuringGap(h *demo.Home) {
	h.SetState(lamp, "unavailable", nil)
	h.SetState(lamp, "on", nil)
	h.SetState(secret, "on", nil)
	h.RemoveEntity(fan)
	put(h, "light.new", "on", "kitchen")
	h.PutArea(demo.Area{ID: "kitchen", Name: "Galley"})
	h.PutFloor(demo.Floor{ID: "loft"})
	h.PutLabel(demo.Label{ID: "fresh"})
	h.PutDevice(demo.Device{ID: "hub"})
	h.FireEvent(customEvent, nil)
}

func TestAfterAGapEachSubscriptionHearsWhatChanged(t *testing.T) {
	t.Parallel()
	kitchen := policy.Grant{Read: []string{"area:kitchen"}, Events: everything.Events, Templates: everything.Templates}
	kitchenDiffs := []string{"change light.lamp on", "remove switch.fan", "add light.new on"}
	kitchenEvents := []string{
		"light.lamp off>on", "switch.fan off>", "light.new >on", "entity remove switch.fan", "entity create light.new", "area update kitchen",
	}
	allEvents := slices.Concat(kitchenEvents, []string{"light.secret off>on", "floor create loft", "label create fresh", "device create hub"})
	for _, c := range []struct {
		name             string
		grant            policy.Grant
		openedInGap      bool
		entities, events []string
	}{
		{"whole home", everything, false, slices.Concat(kitchenDiffs, []string{"change light.secret on"}), allEvents},
		{"one area", kitchen, false, kitchenDiffs, kitchenEvents},
		{"whole home, opened in the gap", everything, true, []string{"add light.lamp on", "add light.secret on", "add light.new on", "add camera.door idle"}, allEvents},
		// Nobody can say any more whether the fan was in its grant.
		{"one area, opened in the gap", kitchen, true, []string{"add light.lamp on", "add light.new on"}, []string{
			"light.lamp off>on", "light.new >on", "entity create light.new", "area update kitchen",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t)
			client := clientOf(t, r.Gateway, c.grant)
			socket, sse := client.MustConnect(t), openStream(t, client, "/api/stream")
			if c.openedInGap {
				r.down(t)
			}
			entities := socket.MustSubscribe(t, object{"type": "subscribe_entities"})
			events := socket.MustSubscribe(t, object{"type": "subscribe_events"})
			areas := socket.MustSubscribe(t, object{"type": "subscribe_events", "event_type": "area_registry_updated"})
			template := socket.MustSubscribe(t, object{"type": "render_template", "template": lampTemplate})
			evaluated := socket.MustSubscribe(t, object{"type": "render_template", "template": lampTemplate + "{# not approved #}"})
			if !c.openedInGap {
				hear(t, evaluated, `"off"`)
				hear(t, entities, lamp)
				hear(t, template, `"off"`)
				r.down(t)
			}
			changeDuringGap(r.home)
			verify.NoError(t, socket.Ping(t.Context()))
			sameGists(t, "during the gap", slices.Concat(heard(t, entities), heard(t, events), heard(t, template), heard(t, evaluated)), nil)

			r.up(t)
			hear(t, template, `"on"`)
			hear(t, evaluated, `"on"`)
			sameGists(t, "entities", heard(t, entities), c.entities)
			sameGists(t, "events", heard(t, events), c.events)
			sameGists(t, "areas", heard(t, areas), []string{"area update kitchen"})

			r.home.FireEvent(customEvent, object{"last": true})
			var streamed []string
			for _, event := range sse.eventsUntil(t, `"last"`) {
				streamed = append(streamed, gist(t, []byte(event))...)
			}
			if !c.openedInGap {
				sameGists(t, "the stream", streamed, c.events)
			}

			r.home.SetState(lamp, "off", nil)
			hear(t, entities, lamp, `"s":"off"`)
			hear(t, template, `"off"`)
			hear(t, evaluated, `"off"`)
		})
	}
}

func TestAGapCanMoveEntitiesAcrossAGrant(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	socket := clientOf(t, r.Gateway, policy.Grant{Read: []string{"area:kitchen"}}).MustConnect(t)
	entities := socket.MustSubscribe(t, object{"type": "subscribe_entities"})
	hear(t, entities, lamp)
	r.down(t)
	put(r.home, lamp, "on", "study")
	put(r.home, secret, "off", "kitchen")
	r.up(t)
	verify.NoError(t, socket.Ping(t.Context()))
	sameGists(t, "entities", heard(t, entities), []string{"remove light.lamp", "add light.secret off"})
}

func TestAGapInWhichNothingChangedIsSilent(t *testing.T) {
	t.Parallel()
	r := newRig(t)
	socket := clientOf(t, r.Gateway, everything).MustConnect(t)
	events := socket.MustSubscribe(t, object{"type": "subscribe_events"})
	for range 2 {
		r.down(t)
		r.up(t)
	}
	r.home.SetState(lamp, "on", nil)
	first, err := events.Next(t.Context())
	verify.NoError(t, err)
	sameGists(t, "the first event", gist(t, first.Event), []string{"light.lamp off>on"})
}
