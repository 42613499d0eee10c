package audit

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

func (f Filter) matches(row Row) bool {
	is := func(want, got string) bool { return want == "" || want == got }
	return is(f.ActorID, row.Actor.ID) && is(f.Source, row.Actor.Source) && is(f.Address, row.Actor.Address) &&
		is(f.Door, row.Door) && is(f.Action, row.Action) && is(string(f.Outcome), string(row.Outcome)) &&
		is(f.ContextID, row.ContextID) && (f.EntityID == "" || slices.Contains(row.Entities, f.EntityID)) &&
		!row.LastTime.Before(f.Since) && (f.Until.IsZero() || row.Time.Before(f.Until))
}

func TestFiltersAgreeWithAPlainScan(t *testing.T) {
	f := newFixture(t, Options{})
	words := []string{"a", "ab", "%", "'"}
	word := rapid.SampledFrom(words)
	entries := rapid.Custom(func(t *rapid.T) Entry {
		w := func() string { return word.Draw(t, "word") }
		return Entry{
			Actor: Actor{Source: w(), ID: w(), Address: w()}, Door: w(), Action: w(), ContextID: w(),
			Entities: rapid.SliceOfN(word, 0, 3).Draw(t, "entities"),
			Outcome:  rapid.SampledFrom([]Outcome{Allowed, Failed}).Draw(t, "outcome"),
		}
	})
	for i := range 3 * pageRows {
		f.advance(time.Duration(i%3/2) * 10 * time.Second) // Rows share their times, across pages too.
		f.begin(entries.Example(i))
		if i%4 == 0 {
			entry := entries.Example(i % 20)
			entry.Outcome = Refused
			f.Refuse(entry)
		}
	}
	all, _, err := f.Query(t.Context(), Filter{Limit: 10 * pageRows})
	f.must(err)
	if sumCounts(all) != 750 || !slices.IsSortedFunc(all, func(a, b Row) int { return b.Time.Compare(a.Time) }) {
		t.Fatalf("want all 750 records, newest first; got %d", sumCounts(all))
	}

	rapid.Check(t, func(t *rapid.T) {
		maybe := func(label string, choices ...string) string {
			return rapid.SampledFrom(append(make([]string, 3*len(choices)), choices...)).Draw(t, label)
		}
		moment := func(label string) time.Time {
			if rapid.Bool().Draw(t, label) {
				return all[rapid.IntRange(0, len(all)-1).Draw(t, label)].LastTime
			}
			return time.Time{}
		}
		filter := Filter{
			ActorID: maybe("actor", words...), Source: maybe("source", words...), Address: maybe("address", words...),
			Door: maybe("door", words...), Action: maybe("action", words...), EntityID: maybe("entity", words...),
			ContextID: maybe("context", words...), Outcome: Outcome(maybe("outcome", "allowed", "refused", "failed")),
			Since: moment("since"), Until: moment("until"),
			Limit: rapid.SampledFrom([]int{0, 1, 7, 450}).Draw(t, "limit"), Offset: rapid.SampledFrom([]int{0, 3, 1000}).Draw(t, "offset"),
		}
		matching := slices.DeleteFunc(slices.Clone(all), func(row Row) bool { return !filter.matches(row) })
		page := func(noLimit int) []Row {
			rest := matching[min(filter.Offset, len(matching)):]
			if filter.Limit == 0 {
				return rest[:min(noLimit, len(rest))]
			}
			return rest[:min(filter.Limit, len(rest))]
		}

		rows, total, err := f.Query(t.Context(), filter)
		if diff := cmp.Diff(ids(page(DefaultLimit)), ids(rows)); diff != "" || total != len(matching) || err != nil {
			t.Fatalf("Query: total %d, want %d; %v\n%s", total, len(matching), err, diff)
		}
		if diff := cmp.Diff(ids(page(len(all))), ids(f.rows(filter))); diff != "" {
			t.Fatalf("All: %s", diff)
		}
	})
}

func ids(rows []Row) (ids []int64) {
	for _, row := range rows {
		ids = append(ids, row.ID)
	}
	return ids
}

func TestNoFilterNeedsASort(t *testing.T) {
	f := newFixture(t, Options{})
	for _, filter := range []Filter{
		{},
		{ActorID: "x"},
		{Source: "x"},
		{Address: "x"},
		{Door: "x"},
		{Action: "x"},
		{Outcome: Allowed},
		{Outcome: Failed},
		{EntityID: "x"},
		{ContextID: "x"},
		{EntityID: "x", ActorID: "x", Since: start, Until: start},
	} {
		s := filter.selection()
		steps, err := f.db.Reader().Query("EXPLAIN QUERY PLAN SELECT a.*"+s.sql()+" ORDER BY "+s.time+" DESC, "+s.id+" DESC", s.args...)
		f.must(err)
		defer steps.Close()
		for steps.Next() {
			var unused int
			var step string
			f.must(steps.Scan(&unused, &unused, &unused, &step))
			if !strings.Contains(step, "USING") {
				t.Errorf("%+v: %s", filter, step)
			}
		}
		f.must(steps.Err())
	}
}
