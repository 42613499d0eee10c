//go:build !quick

package templates

import (
	"math/rand/v2"
	"net/http"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
)

// No template here spells the marker, so any trace of it has come from the home.
var (
	origins = strings.Split(`states|map(attribute='entity_id');states.light|map(attribute='entity_id');states.group;areas();floors();labels();`+
		`['upstairs', 'kitchen', 'group.mixed', 'group.nested_mixed', 'light.mixed_group', 'scene.evening', 'demo', 'template', 'group'];`+
		`states|map(attribute='entity_id')|map('device_id')`, ";")
	steps = strings.Split(`x;states[x];states[x].attributes;states[x].name;states(x);state_attr(x, 'entity_id');expand(x)|map(attribute='entity_id')|list;`+
		`area_id(x);area_name(x);area_entities(x);area_devices(x);floor_id(x);floor_areas(x);floor_entities(x);labels(x)|sort;label_name(x);`+
		`label_entities(x);label_areas(x);label_devices(x);device_id(x);device_name(x);device_entities(x);device_attr(x, 'area_id');`+
		`device_attr(x, 'via_device_id');device_attr(x, 'identifiers')|sort;integration_entities(x);closest(0, 0, x)`, ";")
)

// walk makes a template that goes from thing to thing by the home's links, and prints all that it meets.
func walk(random *rand.Rand) string {
	text := "{% set ns = namespace(at=(" + origins[random.IntN(len(origins))] + ")|list) %}"
	for range 1 + random.IntN(3) {
		text += "{% set from = ns.at|map('string')|unique|list %}{% set ns.at = [] %}{% for x in from %}{% set y = " + steps[random.IntN(len(steps))] +
			" %}{% set ns.at = ns.at + (y if y is list else [y]) %}{% endfor %}{{ ns.at }}"
	}
	return text
}

func TestTheMarkerShowsInNoTemplate(t *testing.T) {
	const walks = 150
	g := start(t)
	for grant, shows := range map[string]bool{
		"read *": true, "read *; deny area:" + fixture.MarkerArea: false, "read area:kitchen, area:bedroom, group.*, scene.*, light.mixed_group": false,
	} {
		k, random, rendered, traces := issue(t, g, grant), rand.New(rand.NewPCG(3, 4)), 0, 0
		s := k.MustConnect(t)
		for i := range walks {
			text := walk(random)
			reply := k.render(text)
			if fixture.Leak(reply.Body) != "" {
				traces++
			}
			if reply.Status != http.StatusOK {
				continue
			}
			if rendered++; i%5 == 0 {
				live := watch(t, s, text)
				untilResult(t, live)
				must(t, live.Unsubscribe(t.Context()))
			}
		}
		t.Logf("%s: %d rendered, %d with the marker", grant, rendered, traces)
		if leak := fixture.Leak(k.Received()); rendered < walks/2 || shows && traces < walks/10 || !shows && leak != "" {
			t.Errorf("%s: %d rendered, and %d show the marker: %s", grant, rendered, traces, leak)
		}
	}
}
