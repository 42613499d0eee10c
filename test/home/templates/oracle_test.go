//go:build !quick

package templates

import (
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"reflect"
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"latchkey/internal/template"
	"latchkey/internal/wire"
	"latchkey/test/harness/hacore"
)

type testCase struct {
	Source    string          `json:"source"`
	Variables json.RawMessage `json:"variables"`
	Strict    bool            `json:"strict"`
	Report    bool            `json:"report"`
}

type answer struct {
	Error, Text, Value string
	Listeners          template.Listeners
	Warnings           []template.Warning
}

// snapshot is Core's answers, and the home as it was then.
type snapshot struct {
	Answers                 []answer
	Raw                     []json.RawMessage `json:"states"`
	Sources                 map[string]string
	Globals, Filters, Tests []string

	config template.Config
	states []*wire.State
	byID   map[string]*wire.State
	rows   map[template.Registry][]template.Row
}

// present is the day before the clocks go forward.
var present = time.Date(2031, 3, 29, 13, 4, 5, 678_901_000, time.UTC)

func (s *snapshot) Config() template.Config     { return s.config }
func (s *snapshot) Now() time.Time              { return present }
func (s *snapshot) State(id string) *wire.State { return s.byID[id] }
func (s *snapshot) States() []*wire.State       { return s.states }
func (s *snapshot) Source(id string) string     { return s.Sources[id] }

func (s *snapshot) Rows(of template.Registry) iter.Seq[template.Row] {
	return slices.Values(s.rows[of])
}

func (s *snapshot) Row(of template.Registry, id string) (template.Row, bool) {
	if i := slices.IndexFunc(s.rows[of], func(row template.Row) bool { return row.ID == id }); i >= 0 {
		return s.rows[of][i], true
	}
	return template.Row{}, false
}

func (s *snapshot) IntegrationEntities(domain string) (ids []string, known bool) {
	for _, state := range s.states {
		if s.Sources[state.ID] == domain {
			ids = append(ids, state.ID)
		}
	}
	return ids, true
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func ask(t *testing.T, cases []testCase) *snapshot {
	t.Helper()
	zone, err := time.LoadLocation(hacore.TimeZone)
	must(t, err)
	s := &snapshot{byID: map[string]*wire.State{}, rows: map[template.Registry][]template.Row{}}
	s.config = template.Config{Oldest: !core.Release.IsCurrent(), Zone: zone, Located: true, Latitude: hacore.Latitude, Longitude: hacore.Longitude}
	must(t, socket.Call(t.Context(), object{"type": "oracle", "now": present, "cases": cases}, s))
	for _, raw := range s.Raw {
		state, err := wire.ParseState(wire.Raw(raw))
		must(t, err)
		s.states, s.byID[state.ID] = append(s.states, state), state
	}
	for _, of := range []template.Registry{template.Areas, template.Floors, template.Labels, template.Devices, template.Entities} {
		var list []json.RawMessage
		must(t, socket.Call(t.Context(), object{"type": "config/" + of + "_registry/list"}, &list))
		for _, raw := range list {
			text := func(key string) string { return wire.Text(wire.Member(wire.Raw(raw), key)) }
			row := template.Row{ID: text(string(of) + "_id"), JSON: wire.Raw(raw)}
			row.Area, row.Floor, row.Device, row.Parent = text("area_id"), text("floor_id"), text("device_id"), text("parent_device_id")
			if of == template.Devices {
				row.ID = text("id")
			}
			for label := range wire.Items(wire.Member(row.JSON, "labels")) {
				row.Labels = append(row.Labels, wire.Text(label))
			}
			s.rows[of] = append(s.rows[of], row)
		}
	}
	return s
}

type verdict string

const (
	same     verdict = "same"
	bothFail verdict = "both fail"
	declined verdict = "declined"
	fails    verdict = "fails alone"
	differs  verdict = "differs"
)

// judge compares the text, the parsed value, the listeners and the warnings.
func judge(t *testing.T, home *snapshot, c testCase, want answer) (verdict, string) {
	var got template.Result
	options := template.Options{Variables: wire.Raw(c.Variables), Strict: c.Strict, ReportErrors: c.Report, Parse: want.Value != ""}
	compiled, err := template.Compile(c.Source)
	if err == nil {
		got, err = compiled.Render(t.Context(), home, options)
	}
	ours := answer{Text: got.Text, Value: string(got.Value), Listeners: got.Reads.Listeners(), Warnings: append([]template.Warning{}, got.Warnings...)}
	detail := fmt.Sprintf("%s\n  ours: %+v %v\n  Core: %+v", c.Source, ours, err, want)
	switch failure, failed := errors.AsType[*template.Error](err); {
	case failed && failure.Kind == template.Internal:
		return fails, detail
	case failed && want.Error != "":
		return bothFail, detail
	case failed && (failure.Kind == template.Inexact || failure.Kind == template.Exceeded):
		return declined, detail
	case failed:
		return fails, detail
	case !reflect.DeepEqual(ours, want):
		return differs, detail
	}
	return same, detail
}
