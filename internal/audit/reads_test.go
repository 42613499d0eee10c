package audit

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

func TestReads(t *testing.T) {
	f := newFixture(t, Options{})
	next := start.Add(time.Hour)
	f.CountRead(tablet)
	f.must(f.flushReads(t.Context()))
	f.advance(59 * time.Minute)
	f.CountRead(tablet)
	f.CountRead(guest)
	f.advance(time.Minute)
	f.CountRead(tablet)

	tests := map[string]struct {
		actorID      string
		since, until time.Time
		want         []HourCount
	}{
		"everyone":            {want: []HourCount{{tablet.ID, next, 1}, {guest.ID, start, 1}, {tablet.ID, start, 2}}},
		"one actor":           {actorID: guest.ID, want: []HourCount{{guest.ID, start, 1}}},
		"nobody":              {actorID: "unknown"},
		"since":               {since: next, want: []HourCount{{tablet.ID, next, 1}}},
		"part of an old hour": {actorID: tablet.ID, since: start.Add(time.Minute), until: next, want: []HourCount{{tablet.ID, start, 2}}},
	}
	check := func(when string) {
		for name, test := range tests {
			got, err := f.Reads(t.Context(), test.actorID, test.since, test.until)
			f.must(err)
			if diff := cmp.Diff(test.want, got, cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("%s, %s: %s", name, when, diff)
			}
		}
	}
	check("partly in memory")
	mend := f.breakDisk()
	if f.flushReads(t.Context()) == nil {
		t.Fatal("the disk is not broken")
	}
	check("after a failed write")
	mend()
	f.must(f.flushReads(t.Context()))
	check("stored")
}

func TestCountReadDoesNotAllocate(t *testing.T) {
	f := newFixture(t, Options{})
	if n := testing.AllocsPerRun(100, func() { f.CountRead(tablet) }); n != 0 {
		t.Errorf("%v allocations for each read", n)
	}
}
