package audit

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
)

func stranger(i int) Entry {
	return Entry{Actor: Actor{Address: fmt.Sprintf("2001:db8::%x", i)}, Door: "rest", Action: "authenticate", Code: "invalid_token"}
}

func TestRepeatsFold(t *testing.T) {
	f := newFixture(t, Options{})
	entry := refusal(tablet, "lock.back_door")
	for i := range 1000 {
		f.Refuse(entry)
		if i%300 == 0 {
			f.must(f.flush(t.Context()))
		}
		f.advance(100 * time.Millisecond)
	}
	f.advance(foldWindow - 100*time.Second)
	f.Refuse(entry)

	want := []Row{
		{ID: 2, Time: start.Add(foldWindow), LastTime: start.Add(foldWindow), Count: 1, Entry: entry},
		{ID: 1, Time: start, LastTime: start.Add(99900 * time.Millisecond), Count: 1000, Entry: entry},
	}
	if diff := cmp.Diff(want, f.rows(Filter{})); diff != "" {
		t.Error(diff)
	}
}

func TestDifferentRefusalsStayApart(t *testing.T) {
	f := newFixture(t, Options{})
	changes := []func(*Entry){
		func(*Entry) {},
		func(e *Entry) { e.Actor.ID = "other" },
		func(e *Entry) { e.Actor.Address = "192.0.2.99" },
		func(e *Entry) { e.Subject = "lock.open" },
		func(e *Entry) { e.Entities = []string{"lock.back", "_door"} },
		func(e *Entry) { e.MissingValue = "lock.*" },
		func(e *Entry) { e.Outcome = Failed },
	}
	for _, change := range changes {
		entry := refusal(tablet, "lock.back_door")
		change(&entry)
		f.Refuse(entry)
	}
	if got := len(f.rows(Filter{})); got != len(changes) {
		t.Errorf("got %d rows, want %d", got, len(changes))
	}
}

func TestAFloodIsBoundedAndHidesNobody(t *testing.T) {
	const flood = 1000
	tests := map[string]struct {
		entry   func(i int) Entry
		maxRows int
	}{
		"one actor, random ids": {func(i int) Entry { return refusal(tablet, fmt.Sprint("lock.n", i)) }, 101},
		"many addresses":        {stranger, 31},
		"one address, random paths": {func(i int) Entry {
			entry := stranger(0)
			entry.Subject = fmt.Sprint(i)
			return entry
		}, 21},
		"wrong secrets for the guest's id": {func(i int) Entry {
			entry := stranger(i)
			entry.Actor.ID = guest.ID
			return entry
		}, 101},
		"many actors, large templates": {func(i int) Entry {
			return Entry{Actor: Actor{ID: fmt.Sprint(i % 50)}, MissingValue: fmt.Sprint(i, strings.Repeat("x", 16<<10))}
		}, 600},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			for i := range flood {
				f.Refuse(test.entry(i))
			}
			f.Refuse(refusal(guest, "lock.back_door"))

			rows := f.rows(Filter{})
			if len(rows)-1 > test.maxRows || sumCounts(rows) != flood+1 {
				t.Errorf("%d rows count %d refusals, want at most %d that count %d", len(rows), sumCounts(rows), test.maxRows+1, flood+1)
			}
			if diff := cmp.Diff(refusal(guest, "lock.back_door"), rows[0].Entry); diff != "" {
				t.Errorf("the guest's refusal: %s", diff)
			}
			if len(f.rows(Filter{Action: floodAction})) == 0 {
				t.Error("no row tells of the flood")
			}

			f.advance(time.Minute)
			f.Refuse(test.entry(flood))
			if newest := f.rows(Filter{Limit: 1})[0]; newest.Action == floodAction {
				t.Error("the ration was not renewed after a minute")
			}
		})
	}
}

func TestABrokenDiskBoundsMemoryAndLosesNoCount(t *testing.T) {
	f := newFixture(t, Options{})
	mend := f.breakDisk()
	const minutes, each = 12, 50
	for i := range minutes * each {
		f.Refuse(Entry{Actor: Actor{ID: fmt.Sprint(i)}, MissingValue: strings.Repeat("x", 16<<10)})
		if i%each == 0 {
			f.advance(time.Minute)
			if f.flush(t.Context()) == nil {
				t.Fatal("the disk is not broken")
			}
		}
	}
	if held := f.refusals.unstored; held > unstoredHardBytes+64<<10 {
		t.Errorf("%d bytes are held", held)
	}

	mend()
	if got := sumCounts(f.rows(Filter{})); got != minutes*each {
		t.Errorf("%d refusals are counted, want %d", got, minutes*each)
	}
	f.advance(foldWindow)
	f.must(f.flush(t.Context()))
	if q := &f.refusals; q.unstored != 0 || len(q.open) != 0 || len(q.queued) != 0 {
		t.Errorf("%d bytes and %d + %d folds remain", q.unstored, len(q.open), len(q.queued))
	}
}

func TestRepeatsOfAPrunedRowStartAnother(t *testing.T) {
	f := newFixture(t, Options{})
	f.Refuse(stranger(0))
	f.must(f.flush(t.Context()))
	_, err := f.delete(t.Context(), `DELETE FROM audit`)
	f.must(err)
	for range 2 {
		f.Refuse(stranger(0))
		f.must(f.flush(t.Context()))
	}
	if rows := f.rows(Filter{}); len(rows) != 1 || rows[0].ID != 2 {
		t.Errorf("got %+v, want one new row", rows)
	}
}

func TestConcurrentUseLosesNothing(t *testing.T) {
	f := newFixture(t, Options{})
	const workers, each = 4, 100
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := range each {
				f.Refuse(stranger(i % 3))
				f.CountRead(tablet)
				pending, err := f.Begin(t.Context(), call(tablet))
				if err == nil {
					pending.Finish("01CONTEXT", nil)
					err = f.flushReads(t.Context())
				}
				if err == nil && i%5 == 0 {
					_, _, err = f.Query(t.Context(), Filter{Limit: 1})
				}
				if err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	got := []int{
		sumCounts(f.rows(Filter{Outcome: Refused})), len(f.rows(Filter{ContextID: "01CONTEXT"})),
		int(f.count(`SELECT sum(count) FROM audit_reads`)),
	}
	if diff := cmp.Diff([]int{workers * each, workers * each, workers * each}, got); diff != "" {
		t.Errorf("refusals, changes and reads: %s", diff)
	}
}
