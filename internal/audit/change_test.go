package audit

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/store"

	"latchkey/internal/policy"
)

const (
	secret = "0123456789abcdef0123456789abcdef"
	wire   = "lk_a1b2c3d4." + secret
)

func TestBeginAndFinish(t *testing.T) {
	tests := map[string]struct {
		contextID string
		failure   error
		outcome   Outcome
		reason    string
	}{
		"success":                {contextID: "01CONTEXT", outcome: Allowed},
		"success with no id":     {outcome: Allowed},
		"failure":                {failure: errors.New("Core is away"), outcome: Failed, reason: "Core is away"},
		"failure with an id":     {contextID: "01CONTEXT", failure: errors.New("no"), outcome: Failed, reason: "no"},
		"failure with a secret":  {failure: errors.New("bad " + wire), outcome: Failed, reason: "bad lk_a1b2c3d4.[masked]"},
		"failure with no reason": {failure: errors.New(""), outcome: Failed},
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			entry := call(tablet, "light.kitchen", "light.hall")
			entry.Outcome = ""
			pending := f.begin(entry)
			if n := f.count(`SELECT count(*) FROM audit WHERE outcome = 'allowed'`); n != 1 {
				t.Fatalf("%d rows are stored when Begin returns, want 1", n)
			}

			pending.Finish(test.contextID, test.failure)
			entry.ContextID, entry.Outcome, entry.Reason = test.contextID, test.outcome, test.reason
			want := []Row{{ID: 1, Time: start, LastTime: start, Count: 1, Entry: entry}}
			if diff := cmp.Diff(want, f.rows(Filter{})); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestBeginFailsOnAFullDisk(t *testing.T) {
	f := newFixture(t, Options{})
	f.must(f.db.Write(t.Context(), func(tx *sql.Tx) error {
		_, err := tx.Exec(`PRAGMA max_page_count = 1`)
		return err
	}))
	for recorded := range 1000 {
		if _, err := f.Begin(t.Context(), call(tablet, "light.kitchen")); err != nil {
			if !errors.Is(err, store.ErrUnwritable) {
				t.Errorf("got %v, want ErrUnwritable", err)
			}
			if got := len(f.rows(Filter{})); got != recorded {
				t.Errorf("%d rows are stored, want the %d that were acknowledged", got, recorded)
			}
			return
		}
	}
	t.Fatal("the disk never filled")
}

func TestResultsWaitForTheDisk(t *testing.T) {
	f := newFixture(t, Options{})
	f.begin(call(tablet)).Finish("01CONTEXT", nil)
	mend := f.breakDisk()
	if rows := f.rows(Filter{}); len(rows) != 1 || rows[0].ContextID != "" {
		t.Fatalf("with a broken disk: got %+v, want the row without its result", rows)
	}
	mend()
	if rows := f.rows(Filter{ContextID: "01CONTEXT"}); len(rows) != 1 {
		t.Errorf("afterwards: got %d rows with the result, want 1", len(rows))
	}
}

func TestRecordTxSharesTheFateOfItsTransaction(t *testing.T) {
	f := newFixture(t, Options{})
	for subject, verdict := range map[string]error{"committed": nil, "undone": errors.New("undo")} {
		err := f.db.Write(t.Context(), func(tx *sql.Tx) error {
			f.must(f.RecordTx(tx, Entry{Action: "token.create", Subject: subject}))
			return verdict
		})
		if !errors.Is(err, verdict) {
			t.Fatal(err)
		}
	}
	if rows := f.rows(Filter{}); len(rows) != 1 || rows[0].Subject != "committed" || rows[0].Outcome != Allowed {
		t.Errorf("got %+v, want the committed row alone", rows)
	}
}

func TestEveryFieldIsCleaned(t *testing.T) {
	tests := map[string]struct{ text, want string }{
		"plain":         {"Küche 🔑\n\"x\"", "Küche 🔑\n\"x\""},
		"invalid UTF-8": {"a\xff\xfeb", "a\uFFFDb"},
		"NUL":           {"a\x00b", "a\uFFFDb"},
		"token":         {"Bearer " + wire, "Bearer lk_a1b2c3d4.[masked]"},
		"JWT":           {"eyJhbGciOiJIUzI1NiJ9.eyJhIjoxfQ.c2lnbmF0dXJl", "[masked]"},
	}
	everywhere := func(s string) Entry {
		return Entry{Actor{s, s, s, s, policy.TenantID(s)}, s, s, s, []string{s}, Refused, s, s, s, s, policy.Asked{}, s}
	}
	for name, test := range tests {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			f.begin(everywhere(test.text))
			f.Refuse(everywhere(test.text))
			rows := f.rows(Filter{EntityID: test.want})
			if len(rows) != 2 {
				t.Fatalf("got %d rows, want 2", len(rows))
			}
			for _, row := range rows {
				if diff := cmp.Diff(everywhere(test.want), row.Entry); diff != "" {
					t.Error(diff)
				}
			}
		})
	}
}

func TestCutTextIsValidAndHoldsNoSecret(t *testing.T) {
	for padding := maxNameBytes - 60; padding < maxNameBytes+5; padding++ {
		for _, tail := range []string{wire, "🔑🔑🔑🔑", "\x80\x80\x80\x80\x80\x80", "\x00\x00\x00"} {
			got := cleanText(strings.Repeat("x", padding)+tail, maxNameBytes)
			if len(got) > maxNameBytes || !utf8.ValidString(got) || strings.Contains(got, secret[:4]) {
				t.Errorf("%d bytes and %q became %q", padding, tail, got)
			}
		}
	}
}

func TestLimits(t *testing.T) {
	f := newFixture(t, Options{})
	entities := make([]string, 5000)
	for i := range entities {
		entities[i] = fmt.Sprint("light.n", i)
	}
	template := strings.Repeat("é", 8<<10)
	f.begin(call(tablet, entities...))
	f.Refuse(Entry{Subject: strings.Repeat("s", 1<<20), Entities: entities, Reason: "No.", MissingValue: template})

	if rows := f.rows(Filter{EntityID: "light.n4999"}); len(rows) != 1 || len(rows[0].Entities) != 5000 {
		t.Error("a change to a whole large home is not found by its last entity")
	}
	want := Entry{
		Subject: strings.Repeat("s", 252) + "…", Entities: entities[:50], Outcome: Refused,
		Reason: "No. (The first 50 of 5000 entities are listed.)", MissingValue: template,
	}
	if diff := cmp.Diff(want, f.rows(Filter{Outcome: Refused})[0].Entry); diff != "" {
		t.Error(diff)
	}
}

func TestChangedTellsOfARowOnceItCanBeRead(t *testing.T) {
	f := newFixture(t, Options{})
	changed, seen := f.Changed(), make(chan int)
	go func() {
		<-changed
		seen <- len(f.rows(Filter{}))
	}()
	f.record(3, func(int) Entry { return call(tablet) })
	if rows := <-seen; rows != 3 {
		t.Errorf("%d of 3 rows could be read", rows)
	}
}
