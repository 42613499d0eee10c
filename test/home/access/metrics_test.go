//go:build !quick

package access

import (
	"bytes"
	"maps"
	"slices"
	"testing"

	"github.com/prometheus/common/expfmt"
	prometheus "github.com/prometheus/common/model"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/verify"
)

// scrape returns the values that each label has, and under "" the names of the series that have no labels.
func scrape(t *testing.T, c *client) (values map[string][]string, text []byte) {
	t.Helper()
	reply, err := c.Get(t.Context(), "/api/prometheus")
	verify.NoError(t, err)
	parser := expfmt.NewTextParser(prometheus.LegacyValidation)
	families, err := parser.TextToMetricFamilies(bytes.NewReader(reply.Body))
	verify.NoError(t, err)
	values = map[string][]string{}
	for name, family := range families {
		for _, series := range family.GetMetric() {
			if len(series.GetLabel()) == 0 {
				values[""] = append(values[""], name)
			}
			for _, label := range series.GetLabel() {
				values[label.GetName()] = append(values[label.GetName()], label.GetValue())
			}
		}
	}
	for label := range maps.Keys(values) {
		values[label] = slices.Compact(slices.Sorted(slices.Values(values[label])))
	}
	return values, reply.Body
}

func TestMetricsFollowTheGrant(t *testing.T) {
	s := onCore(t)
	// A name may hold anything, even what looks like another label or another line.
	const name = `a \\ \"b\",entity=\"x\"} 1\nc`
	s.owner.request(t, `POST /api/states/sensor.scratch {"state":"2.5","attributes":{"friendly_name":"`+name+`"}}`)
	s.owner.request(t, `POST /api/states/sensor.telltale {"state":"1","attributes":{"friendly_name":"`+fixture.Marker+`"}}`)

	all, text := scrape(t, s.key(t, "read whole_home"))
	if fixture.Leak(text) == "" || !slices.Contains(all["entity"], "sensor.telltale") {
		t.Fatalf("a key for the whole home lacks the marker: %v", all["entity"])
	}

	got, text := scrape(t, s.key(t, "read sensor.outside_temperature, light.bed_light, sensor.scratch, sensor.telltale"))
	verify.SameInAnyOrder(t, "entities", got["entity"], []string{fixture.Thermometer, fixture.BedLight, "sensor.scratch"})
	verify.SameInAnyOrder(t, "areas", got["area"], []string{fixture.Kitchen, fixture.Bedroom})
	verify.SameInAnyOrder(t, "floors", got["floor"], []string{fixture.GroundFloor, fixture.UpperFloor})
	verify.SameInAnyOrder(t, "series about Core's process", slices.Concat(got[""], got["generation"]), nil)
	verify.SameInAnyOrder(t, "the marker", fixture.Leak(text), "")
	verify.SameInAnyOrder(t, "the awkward name is whole", bytes.Contains(text, []byte(`friendly_name="`+name+`"`)), true)

	_, text = scrape(t, s.key(t, "read light.absent"))
	verify.SameInAnyOrder(t, "a scrape that may read nothing", string(text), "")
	for _, id := range []string{"sensor.scratch", "sensor.telltale"} {
		s.owner.request(t, "DELETE /api/states/"+id)
	}
}
