//go:build !quick

package templates

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// key is a client of the gateway, or of Core itself.
type key struct {
	*haclient.Client
	t  *testing.T
	id string
}

func start(t *testing.T) *gatewaytest.Gateway { return gatewaytest.Start(t, core.URL, core.Token) }

func owner(t *testing.T) key { return key{Client: core.Client(), t: t} }

func issue(t *testing.T, g *gatewaytest.Gateway, grant string) key {
	issued := g.Issue(t, token.Spec{Grant: grants.Of(grant), Scopes: policy.DevicesRead})
	return key{haclient.New(g.URL, issued.Wire), t, issued.Token.KeyID}
}

func (k key) render(text string) *haclient.Response {
	k.t.Helper()
	reply, err := k.Post(k.t.Context(), "/api/template", object{"template": text, "variables": json.RawMessage(variables)})
	must(k.t, err)
	return reply
}

func (k key) write(id, state string) {
	k.t.Helper()
	must(k.t, k.JSON(k.t.Context(), http.MethodPost, "/api/states/"+id, object{"state": state}, new(any)))
	k.t.Cleanup(func() { _, _ = k.Do(context.Background(), http.MethodDelete, "/api/states/"+id, nil) })
}

func watch(t *testing.T, s *haclient.Socket, text string) *haclient.Subscription {
	t.Helper()
	return s.MustSubscribe(t, object{"type": "render_template", "template": text, "report_errors": true})
}

// hear waits for a result, given as JSON.
func hear(t *testing.T, s *haclient.Subscription, result string) {
	t.Helper()
	if _, err := s.WaitFor(t.Context(), func(m haclient.Message) bool { return strings.Contains(string(m.Event), `"result":`+result+",") }); err != nil {
		t.Fatalf("waiting for %s: %v", result, err)
	}
}

// untilResult returns the events after the subscription's reply, up to its first result or error.
func untilResult(t *testing.T, s *haclient.Subscription) (events []object) {
	t.Helper()
	for {
		message, err := s.Next(t.Context())
		must(t, err)
		if message.Seq < s.Reply.Seq {
			continue
		}
		var event object
		must(t, haclient.Decode(message.Event, &event))
		if listeners, ok := event["listeners"].(object); ok {
			for _, set := range []string{"entities", "domains"} {
				slices.SortFunc(listeners[set].([]any), func(a, b any) int { return strings.Compare(a.(string), b.(string)) })
			}
		}
		if events = append(events, event); event["level"] != "WARNING" {
			return events
		}
	}
}

func TestAWholeHomeKeyGetsCoresBytes(t *testing.T) {
	direct, whole := owner(t), issue(t, start(t), "read *")
	atCore, here := direct.MustConnect(t), whole.MustConnect(t)
	for _, expression := range []string{
		`states('light.bed_light')`, `states.light.bed_light.attributes.effect_list`, `states('light.absent')`, `d, rows, n * f`, `missing`, `1 / 0`,
		`states.light | selectattr('state', 'eq', 'on') | map(attribute='name') | list`, `states.cover | count`,
		`states | map(attribute='domain') | unique | sort`, `state_attr('script.ran', 'last_triggered').year > 2000`,
		`expand('group.pair', 'light.both', 'light.plain_group') | map(attribute='entity_id') | sort`,
		`areas(), floors(), labels()`, `area_entities('Kitchen') | sort`, `area_name('light.bed_light'), floor_areas('ground')`,
		`label_entities('night'), label_devices('night'), device_attr('light.bed_light', 'name')`, `integration_entities('group') | sort`,
		`distance(52.5, 5.0) | round(3)`, `(1900000000 | timestamp_local), now().tzinfo`, `states('sensor.outside_temperature', with_unit=true)`,
	} {
		text := "{{ " + expression + " }}"
		verify.Same(t, text, whole.render(text).String(), direct.render(text).String())
		command := func() object {
			return object{"type": "render_template", "template": text, "variables": json.RawMessage(variables), "report_errors": true}
		}
		verify.Same(t, text+" on a socket", untilResult(t, here.MustSubscribe(t, command())), untilResult(t, atCore.MustSubscribe(t, command())))
	}
	strict := object{"type": "render_template", "template": "{{ missing }}", "strict": true, "report_errors": true, "timeout": 3}
	verify.Same(t, "strict", untilResult(t, here.MustSubscribe(t, strict)), untilResult(t, atCore.MustSubscribe(t, strict)))
}

func TestANarrowKeySeesOnlyItsOwn(t *testing.T) {
	narrow := issue(t, start(t), "read light.kitchen_lights, group.mixed, "+fixture.MovedLight+", "+fixture.Camera+", "+fixture.Person)
	for expression, want := range map[string]string{
		`states | count, states.light | count`:                               `(5, 2)`,
		`states('light.bed_light'), states.light.bed_light`:                  `('unknown', None)`,
		`expand('group.mixed') | map(attribute='entity_id') | list`:          `['light.kitchen_lights']`,
		`areas() | sort, area_entities('kitchen'), area_id('Garage')`:        `(['kitchen', 'living_room'], ['light.kitchen_lights'], None)`,
		`device_id('light.bed_light'), label_entities('guest')`:              `(None, [])`,
		`integration_entities('sun'), integration_entities('not_installed')`: `([], [])`,
		`device_attr('light.kitchen_lights', 'identifiers') | count`:         `0`,
		`state_attr('` + fixture.Camera + `', 'access_token') | length`:      `0`,
		`state_attr('` + fixture.Person + `', 'user_id')`:                    `None`,
	} {
		verify.Same(t, expression, narrow.render("{{ "+expression+" }}").String(), "200 "+want)
	}
	if reply := narrow.render("{{ distance(52, 5) }}"); reply.Status != http.StatusBadRequest || !strings.Contains(reply.String(), "withheld") {
		t.Errorf("the distance from home is %s", reply)
	}
}

func TestALiveTemplateFollowsWhatItRead(t *testing.T) {
	g, direct := start(t), owner(t)
	direct.write("pot.which", "pot.one")
	direct.write("pot.one", "1")
	direct.write("pot.two", "2")
	s := issue(t, g, "read pot.*, area:kitchen").MustConnect(t)
	chosen, sum := watch(t, s, "{{ states(states('pot.which')) }}"), watch(t, s, "{{ states.pot | map(attribute='state') | map('int', 0) | sum }}")
	hear(t, chosen, "1")
	hear(t, sum, "3")
	direct.write("pot.which", "pot.two")
	hear(t, chosen, "2")
	direct.write("pot.two", "20")
	hear(t, chosen, "20")
	direct.write("pot.three", "300")
	hear(t, sum, "321")

	name := watch(t, s, "{{ area_name('kitchen') }}")
	hear(t, name, `"Kitchen"`)
	for _, to := range []string{"Galley", "Kitchen"} {
		must(t, socket.Call(t.Context(), object{"type": "config/area_registry/update", "area_id": "kitchen", "name": to}, new(any)))
		hear(t, name, fmt.Sprintf("%q", to))
	}
}

func TestALiveTemplateFollowsTheGrant(t *testing.T) {
	const text = "{{ states('pot.secret') }}"
	g, direct := start(t), owner(t)
	k := issue(t, g, "read sun.sun")
	live := watch(t, k.MustConnect(t), text)
	hear(t, live, `"unknown"`)
	for i, grant := range []string{"read pot.secret", "templates " + text} {
		direct.write("pot.secret", "1")
		g.Regrant(t, k.id, grants.Of(grant))
		hear(t, live, "1")
		direct.write("pot.secret", fmt.Sprint(i+2))
		hear(t, live, fmt.Sprint(i+2))
		g.Regrant(t, k.id, grants.Of("read sun.sun"))
		hear(t, live, `"unknown"`)
	}
}

func TestWhatHasNoAnswerIsAnError(t *testing.T) {
	const endless = "{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}"
	k := issue(t, start(t), "read *")
	s := k.MustConnect(t)
	for text, says := range map[string]string{
		endless: "the template takes too", "{{ 'x' * 10**10 }}": "too much memory", "{{ state_translated('sun.sun') }}": "cannot evaluate state_translated",
	} {
		if reply := k.render(text); reply.Status != http.StatusBadRequest || !strings.Contains(reply.String(), says) {
			t.Errorf("%s gave %s", text, reply)
		}
		reply, err := s.Command(t.Context(), object{"type": "render_template", "template": text})
		if must(t, err); reply.Error == nil || reply.Error.Code != "template_error" || !strings.Contains(reply.Error.Message, says) {
			t.Errorf("%s gave %s", text, reply)
		}
	}
	reply, err := s.Command(t.Context(), object{"type": "render_template", "template": endless, "timeout": 0.001})
	if must(t, err); reply.Error == nil || reply.Error.Message != "Exceeded maximum execution time of 0.001s" {
		t.Errorf("with a timeout: %s", reply)
	}
}
