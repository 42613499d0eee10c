package template

import (
	"fmt"
	"iter"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"latchkey/internal/wire"
)

type fakeHome struct {
	config Config
	states []*wire.State
	byID   map[string]*wire.State
}

// newHome has so many sensors, of which every tenth is on, and a light and an automation.
func newHome(t testing.TB, sensors int) *fakeHome {
	zone, err := time.LoadLocation("Europe/Amsterdam")
	if err != nil {
		t.Fatal(err)
	}
	h := &fakeHome{config: Config{Zone: zone}, byID: map[string]*wire.State{}}
	add := func(id, value, attributes string) {
		h.byID[id] = &wire.State{ID: id, Value: value, Attributes: wire.Raw(attributes)}
		h.states = append(h.states, h.byID[id])
	}
	add("light.desk", "on", `{"hs_color":[30.0,5],"supported_color_modes":["hs"],"seen":"2031-03-29T12:00:00+00:00"}`)
	add("automation.wake", "on", `{"last_triggered":"2031-03-29T12:00:00+00:00"}`)
	for i := range sensors {
		add(fmt.Sprint("sensor.s", i), []string{"on", "21.5"}[min(i%10, 1)], `{"unit_of_measurement":"W","device_class":"power","friendly_name":"Meter"}`)
	}
	return h
}

func (h *fakeHome) Config() Config                              { return h.config }
func (h *fakeHome) Now() time.Time                              { return time.Date(2031, 3, 29, 13, 0, 0, 0, time.UTC) }
func (h *fakeHome) State(id string) *wire.State                 { return h.byID[id] }
func (h *fakeHome) States() []*wire.State                       { return h.states }
func (h *fakeHome) Rows(Registry) iter.Seq[Row]                 { return slices.Values([]Row{}) }
func (h *fakeHome) Row(Registry, string) (Row, bool)            { return Row{}, false }
func (h *fakeHome) Source(string) string                        { return "demo" }
func (h *fakeHome) IntegrationEntities(string) ([]string, bool) { return nil, false }

func evaluate(t testing.TB, home Home, source string, options Options) (Result, error) {
	compiled, err := Compile(source)
	if err != nil {
		return Result{}, err
	}
	return compiled.Render(t.Context(), home, options)
}
