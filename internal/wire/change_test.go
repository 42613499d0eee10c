package wire

import (
	"bytes"
	"encoding/json"
	"maps"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// sketch is a state as a client holds it. Its times are microseconds after the epoch.
type sketch struct {
	Value            string
	Attributes       map[string]Raw
	Changed, Updated int64
	ID, Parent       string
}

func (s sketch) state() *State {
	stamp := func(microseconds int64) Raw { return AppendTime(nil, time.UnixMicro(microseconds)) }
	state, err := ParseState(Marshal(map[string]any{
		"entity_id": "light.hall", "state": s.Value, "attributes": s.Attributes,
		"last_changed": stamp(s.Changed), "last_updated": stamp(s.Updated),
		"context": map[string]any{"id": s.ID, "parent_id": s.Parent, "user_id": "someone"},
	}))
	if err != nil {
		panic(err)
	}
	return state
}

func attributesOf(text string) (attributes map[string]Raw) {
	if err := json.Unmarshal([]byte(text), &attributes); err != nil {
		panic(err)
	}
	return attributes
}

func TestDiff(t *testing.T) {
	base := sketch{"on", attributesOf(`{"a":1.0,"b":[1]}`), 1_000_000, 1_000_000, "one", ""}
	for _, c := range []struct {
		name string
		edit func(*sketch)
		want string
	}{
		{"the value", func(s *sketch) { s.Value, s.Changed, s.Updated = "off", 2_000_000, 2_000_000 }, `{"+":{"s":"off","lc":2.0}}`},
		{"both times, after a gap", func(s *sketch) { s.Changed, s.Updated = 2_000_000, 2_500_001 }, `{"+":{"lc":2.0,"lu":2.500001}}`},
		{"an attribute", func(s *sketch) { s.Attributes, s.Updated = attributesOf(`{"a":1.0,"b":null}`), 1_500_000 }, `{"+":{"lu":1.5,"a":{"b":null}}}`},
		{"attributes gone", func(s *sketch) { s.Attributes = attributesOf(`{}`) }, `{"+":{},"-":{"a":["a","b"]}}`},
		{"the context", func(s *sketch) { s.ID = "two" }, `{"+":{"c":"two"}}`},
		{"its parent", func(s *sketch) { s.ID, s.Parent = "two", "one" }, `{"+":{"c":{"parent_id":"one","id":"two"}}}`},
	} {
		now := base
		c.edit(&now)
		got, want := (&Change{Old: base.state(), New: now.state()}).Diff(), `{"c":{"light.hall":`+c.want+`}}`
		if string(got) != want {
			t.Errorf("%s:\n got %s\nwant %s", c.name, got, want)
		}
	}
	for change, want := range map[*Change]string{
		{New: base.state()}: `{"a":{"light.hall":{"s":"on","a":{"a":1.0,"b":[1]},"c":"one","lc":1.0}}}`,
		{Old: base.state()}: `{"r":["light.hall"]}`,
	} {
		if got := change.Diff(); string(got) != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// apply does what a client does with one message of subscribe_entities.
func apply(t *rapid.T, held *sketch, diff Raw) *sketch {
	if !json.Valid(diff) {
		t.Fatalf("not JSON: %s", diff)
	}
	if Member(diff, "r") != nil {
		return nil
	}
	fields, change := Member(Member(diff, "a"), "light.hall"), Member(Member(diff, "c"), "light.hall")
	s := sketch{Attributes: map[string]Raw{}}
	if fields == nil {
		s, fields = *held, Member(change, "+")
		s.Attributes = maps.Clone(s.Attributes)
	}
	microseconds := func(value Raw) int64 {
		seconds, _ := json.Number(value).Float64()
		return int64(math.Round(seconds * 1e6))
	}
	if value := Member(fields, "s"); value != nil {
		s.Value = Text(value)
	}
	if value := Member(fields, "lc"); value != nil {
		s.Changed, s.Updated = microseconds(value), microseconds(value)
	}
	if value := Member(fields, "lu"); value != nil {
		s.Updated = microseconds(value)
	}
	context := Member(fields, "c")
	if context.Kind() == '"' {
		s.ID = Text(context)
	}
	if value := Member(context, "id"); value != nil {
		s.ID = Text(value)
	}
	if value := Member(context, "parent_id"); value != nil {
		s.Parent = Text(value)
	}
	maps.Insert(s.Attributes, Members(Member(fields, "a")))
	for name := range Items(Member(Member(change, "-"), "a")) {
		delete(s.Attributes, Text(name))
	}
	return &s
}

func TestApplyingDiffsRebuildsTheState(t *testing.T) {
	moment := rapid.OneOf(rapid.Int64Range(1_800_000_000_000_000, 1_800_000_000_000_002), rapid.Int64Range(1e15, 4e15))
	value := rapid.Map(rapid.SampledFrom(strings.Fields(`1 1.0 1e3 18446744073709551616 null true "" "é\"{" [] [1,[2]] {} {"a":{}}`)),
		func(text string) Raw { return Raw(text) })
	sketches := rapid.Custom(func(t *rapid.T) sketch {
		return sketch{
			Value:      rapid.OneOf(rapid.Just("on"), rapid.String()).Draw(t, "value"),
			Attributes: rapid.MapOf(rapid.SampledFrom([]string{"a", "b", "", `"`, "é", "{"}), value).Draw(t, "attributes"),
			Changed:    moment.Draw(t, "changed"), Updated: moment.Draw(t, "updated"),
			ID:     rapid.SampledFrom([]string{"one", "two"}).Draw(t, "context"),
			Parent: rapid.SampledFrom([]string{"", "one", "three"}).Draw(t, "parent"),
		}
	})
	rapid.Check(t, func(t *rapid.T) {
		var held *sketch
		var old *State
		for _, want := range rapid.SliceOfN(rapid.Ptr(sketches, true), 1, 12).Draw(t, "steps") {
			change := &Change{Old: old}
			if want != nil {
				change.New = want.state()
			} else if old == nil {
				continue
			}
			held, old = apply(t, held, change.Diff()), change.New
			if diff := cmp.Diff(want, held); diff != "" {
				t.Fatalf("after %s (-want +got):\n%s", change.Diff(), diff)
			}
			if event := change.Event(); !json.Valid(event) || !bytes.Equal(Member(Member(event, "data"), "new_state"), orNull(change.New)) {
				t.Fatalf("the event lacks the new state: %s", event)
			}
		}
	})
}
