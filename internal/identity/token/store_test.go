package token

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/follow"
)

// openIn stands for one process on a data directory.
func openIn(t *testing.T, dir string) *fixture {
	t.Helper()
	db, err := store.Open(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return openFixture(t, db)
}

func (f *fixture) run() (stop func()) {
	ctx, cancel := context.WithCancel(f.t.Context())
	var running sync.WaitGroup
	running.Go(func() { f.Run(ctx) })
	stop = func() {
		cancel()
		running.Wait()
	}
	f.t.Cleanup(stop)
	return stop
}

func TestEverythingButTheSecretIsStored(t *testing.T) {
	dir := t.TempDir()
	f := openIn(t, dir)
	root := f.issue(operator, Spec{
		Name: " Hall tablet ", Scopes: makerScopes, ReportAdmin: true,
		Grant: policy.Grant{Control: []string{"area:kitchen & light.*"}, Deny: []string{"light.hall"}, Templates: []string{"{{ 1 < 2 }}"}},
		Terms: policy.Terms{
			NotBefore: f.now.Add(-time.Hour), ExpiresAt: f.now.Add(time.Hour + 1234*time.Nanosecond),
			Schedule: schedule(t, "mon"), Networks: network("192.168.1.0/24"), RateLimit: 60,
		},
	})
	child := f.issue(root.Caller, Spec{})
	// The maker's row is now newer than its token's.
	rotated, err := f.Rotate(t.Context(), operator, root.ID, time.Minute)
	if err != nil {
		t.Fatal(err)
	}

	again := openIn(t, dir)
	want, _ := f.List(operator)
	got, _ := again.List(operator)
	windows := cmp.Transformer("Windows", policy.Schedule.Windows)
	if diff := cmp.Diff(want, got, windows, cmpopts.EquateComparable(netip.Prefix{})); diff != "" || len(got) != 2 {
		t.Errorf("after reopening (-want +got):\n%s", diff)
	}
	files, _ := filepath.Glob(filepath.Join(dir, store.FileName+"*"))
	for _, wire := range []string{root.wire, child.wire, rotated.Wire} {
		again.expect("after reopening", wire, "ok")
		for _, file := range files {
			if content, err := os.ReadFile(file); err != nil || bytes.Contains(content, []byte(wire[12:])) {
				t.Errorf("%s holds a secret, or cannot be read: %v", file, err)
			}
		}
	}
}

func TestServerFollowsAnotherProcess(t *testing.T) {
	dir := t.TempDir()
	server, command := openIn(t, dir), openIn(t, dir)
	server.opts.Changed = new(follow.Signal)
	reload := func(wire, want string) {
		t.Helper()
		changed := server.opts.Changed.Next()
		if err := server.Reload(t.Context()); err != nil {
			t.Fatal(err)
		}
		select {
		case <-changed:
			server.expect("after the signal", wire, want)
		default:
			t.Errorf("no signal came before the token was %s", want)
		}
	}
	steady := server.issue(operator, Spec{})
	before := server.find(steady.ID)

	h := command.issue(operator, Spec{})
	reload(h.wire, "ok")
	if _, err := command.Revoke(t.Context(), operator, h.ID); err != nil {
		t.Fatal(err)
	}
	reload(h.wire, "revoked")
	if server.find(steady.ID) != before {
		t.Error("a row that did not change was loaded again")
	}
}

func TestAChangeSeesWhatAnotherProcessJustDid(t *testing.T) {
	dir := t.TempDir()
	server := openIn(t, dir)
	h := server.issue(operator, Spec{Scopes: makerScopes})
	if _, err := openIn(t, dir).Revoke(t.Context(), operator, h.ID); err != nil {
		t.Fatal(err)
	}
	if _, err := server.tryEdit(operator, h.ID, func(s *Spec) { s.Name = "Back" }); verdict(err) != "revoked" {
		t.Errorf("a change that would undo the revocation: %v", err)
	}
}

func TestConcurrentChangesAreAllKept(t *testing.T) {
	dir := t.TempDir()
	processes := []*fixture{openIn(t, dir), openIn(t, dir)}
	h := processes[0].issue(operator, Spec{})
	processes[0].run()
	var editing sync.WaitGroup
	for i := range 20 {
		editing.Go(func() {
			if _, err := processes[i%2].tryEdit(operator, h.ID, func(s *Spec) { s.Terms.RateLimit++ }); err != nil {
				t.Error(err)
			}
			processes[i%2].expect("meanwhile", h.wire, "ok")
		})
	}
	editing.Wait()
	if got, _ := openIn(t, dir).Get(operator, h.ID); got.Terms.RateLimit != 20 {
		t.Errorf("%d of 20 changes were kept", got.Terms.RateLimit)
	}
}

func TestNoChangeWithoutItsAuditRow(t *testing.T) {
	f := newFixture(t)
	h := f.issue(operator, Spec{})
	f.edit(h.ID, func(s *Spec) { s.Name, s.Grant = "Lamp", policy.Grant{Control: []string{"light.hall"}} })
	f.edit(h.ID, func(*Spec) {})
	var got []string
	for _, row := range f.rows(audit.Filter{}) {
		got = append(got, fmt.Sprint(row.Actor.Source, " ", row.Action, " ", row.Subject, " ", row.Reason))
	}
	want := []string{
		"cli token.update " + h.ID + ` Changed name, grant, scopes of "Lamp".`,
		"cli token.create " + h.ID + ` Made "Test" with devices:read.`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}

	f.exec(`CREATE TRIGGER refuse BEFORE INSERT ON audit BEGIN SELECT RAISE(ABORT, 'no room'); END`)
	_, create := f.Create(t.Context(), operator, Spec{Name: "Unrecorded"})
	_, rotate := f.Rotate(t.Context(), operator, h.ID, 0)
	if create == nil || rotate == nil {
		t.Fatalf("changes without a record: %v, %v", create, rotate)
	}
	for _, process := range []*fixture{f, openFixture(t, f.db)} {
		process.expect("after a failed rotation", h.wire, "ok")
		if tokens, _ := process.List(operator); len(tokens) != 1 {
			t.Errorf("%d tokens, want 1", len(tokens))
		}
	}
}

func TestLastUseIsCurrentAndWrittenAtStop(t *testing.T) {
	f := newFixture(t)
	h := f.issue(operator, Spec{})
	stop := f.run()
	request(f, h.wire)
	lastUse := func(f *fixture) time.Time {
		got, _ := f.Get(operator, h.ID)
		return got.LastUsedAt
	}
	if inMemory, onDisk := lastUse(f), lastUse(openFixture(t, f.db)); !inMemory.Equal(f.now) || !onDisk.IsZero() {
		t.Errorf("while running: %s in memory, %s on disk", inMemory, onDisk)
	}
	stop()
	f.edit(h.ID, func(s *Spec) { s.Name = "A change keeps it" })
	if onDisk := lastUse(openFixture(t, f.db)); !onDisk.Equal(f.now) {
		t.Errorf("after the stop: %s on disk", onDisk)
	}

	f.exec(`CREATE TRIGGER refuse BEFORE UPDATE ON tokens BEGIN SELECT RAISE(ABORT, 'an idle store wrote'); END`)
	if err := f.saveUses(t.Context()); err != nil {
		t.Error(err)
	}
}

func TestGrantsFollowARename(t *testing.T) {
	f := newFixture(t)
	h := f.issue(operator, Spec{Grant: policy.Grant{Read: []string{"light.*"}, Deny: []string{"light.old"}}})
	f.issue(operator, Spec{Grant: policy.Grant{Read: []string{"light.hall"}}})
	rename := func(outcome error) bool {
		t.Helper()
		err := f.db.Write(t.Context(), func(tx *sql.Tx) error {
			return errors.Join(f.RenameTx(tx, map[string]string{"light.old": "light.bedroom", "light.x": "light.y"}), outcome)
		})
		if !errors.Is(err, outcome) || f.Reload(t.Context()) != nil {
			t.Fatal(err)
		}
		return !f.caller(h).Access.CanRead(house, "light.bedroom")
	}
	if rename(errors.New("undone")) {
		t.Error("a rename that was rolled back took effect")
	}
	if !rename(nil) {
		t.Error("the deny list did not follow")
	}
	rows := f.rows(audit.Filter{Action: "token.follow_rename"})
	if len(rows) != 1 || rows[0].Subject != h.ID || !cmp.Equal(rows[0].Entities, []string{"light.old", "light.bedroom"}) {
		t.Errorf("on record: %+v", rows)
	}
}

func TestADamagedRowEndsOnlyItsToken(t *testing.T) {
	for _, damage := range []string{`grant_json = '{'`, `scopes = '["all"]'`, `schedule = '[{"from":"noon"}]'`, `networks = '["home"]'`} {
		f := newFixture(t)
		damaged, sound := f.issue(operator, Spec{}), f.issue(operator, Spec{})
		f.exec(`UPDATE tokens SET `+damage+` WHERE key_id = ?`, damaged.ID)
		f = openFixture(t, f.db)
		f.expect(damage, damaged.wire, "expired")
		f.expect("beside "+damage, sound.wire, "ok")
	}
}
