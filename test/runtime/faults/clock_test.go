package faults

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	frontDoor = "lock.front_door"
	day, year = 24 * time.Hour, 365 * 24 * time.Hour
)

// machine is a data directory under a clock that the test sets. No other process's clock
// can be set, so the gateway runs in this one, and a power cut is a copy of its files.
type machine struct {
	*gatewaytest.Gateway
	t     *testing.T
	home  *demo.Home
	url   string
	off   atomic.Int64
	admin string
}

func newMachine(t *testing.T) *machine {
	t.Helper()
	t.Parallel()
	m := &machine{t: t}
	m.home, m.url = gatewaytest.Simulate(t, demo.Options{Empty: true})
	m.home.PutEntity(demo.Entity{ID: frontDoor, State: "locked"})
	m.start(t.TempDir(), 0)
	m.admin = m.Issue(t, token.Spec{Grant: policy.Grant{Control: []string{policy.WholeHome}}, Scopes: policy.AllScopes}).Wire
	return m
}

func (m *machine) start(dataDir string, off time.Duration) {
	m.t.Helper()
	m.off.Store(int64(off))
	now := func() time.Time { return time.Now().Add(time.Duration(m.off.Load())) }
	m.Gateway = gatewaytest.StartWithClock(m.t, now, m.url, m.home.Token(), func(cfg *config.Config) { cfg.DataDir = dataDir })
}

func (m *machine) restart(off time.Duration) {
	m.t.Helper()
	m.Stop()
	m.start(m.DataDir, off)
}

// cutPower waits until the stored time has passed a moment, and starts again from the files as they then are.
func (m *machine) cutPower(once time.Time, off time.Duration) {
	m.t.Helper()
	db, err := store.Open(m.t.Context(), m.DataDir)
	verify.NoError(m.t, err)
	verify.Eventually(m.t, func() error {
		seen, err := store.Time(m.t.Context(), db.Reader(), `SELECT seen FROM clock`)
		return verify.Equal("the time is stored", err == nil && !seen.Before(once), true)
	})
	copied := filepath.Join(m.t.TempDir(), "copy")
	verify.NoError(m.t, db.Close(), os.CopyFS(copied, os.DirFS(m.DataDir)))
	m.Stop()
	m.start(copied, off)
}

func (m *machine) doorKey(terms policy.Terms) token.Issued {
	m.t.Helper()
	return m.Issue(m.t, token.Spec{Grant: policy.Grant{Control: []string{frontDoor}}, Terms: terms})
}

func (m *machine) lasting(life time.Duration) token.Issued {
	m.t.Helper()
	return m.doorKey(policy.Terms{ExpiresAt: m.Tokens.Now().Add(life)})
}

func expectUnlock(t *testing.T, url, what string, key token.Issued, want int) {
	t.Helper()
	resp, err := haclient.New(url, key.Wire).Post(t.Context(), "/api/services/lock/unlock", object{"entity_id": frontDoor})
	verify.NoError(t, err)
	verify.NoError(t, verify.Equal(what, resp.Status, want))
}

func warns(t *testing.T, admin *haclient.Client, code string) bool {
	t.Helper()
	type warning struct{ Code string }
	var status struct{ Warnings []warning }
	verify.NoError(t, admin.JSON(t.Context(), http.MethodGet, "/api/v1/status", nil, &status))
	return slices.Contains(status.Warnings, warning{code})
}

func (m *machine) expectDoubt(want bool) {
	m.t.Helper()
	verify.NoError(m.t, verify.Equal("the clock is in doubt", warns(m.t, haclient.New(m.URL, m.admin), "clock_in_doubt"), want))
}

func TestAnExpiredKeyStaysExpiredUnderAClockThatIsBehind(t *testing.T) {
	for name, off := range map[string]time.Duration{"an hour": -time.Hour, "1970": time.Until(time.Unix(0, 0))} {
		t.Run(name, func(t *testing.T) {
			m := newMachine(t)
			always, faults := policy.NewSchedule([]policy.Window{{Days: []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}}})
			verify.NoError(t, verify.Equal("faults", len(faults), 0))
			guest, resident, cleaner := m.lasting(30*time.Minute), m.lasting(day), m.doorKey(policy.Terms{Schedule: always})
			m.expectDoubt(false)
			// It expires while nothing uses Latchkey.
			m.off.Store(int64(31 * time.Minute))
			m.cutPower(guest.Token.Terms.ExpiresAt, off)

			m.expectDoubt(true)
			expectUnlock(t, m.URL, "the expired key", guest, http.StatusUnauthorized)
			expectUnlock(t, m.URL, "the key with a schedule", cleaner, http.StatusServiceUnavailable)
			expectUnlock(t, m.URL, "the key that has not expired", resident, http.StatusOK)
			rows, _, err := m.Audit.Query(t.Context(), audit.Filter{Action: "call_service", Outcome: audit.Allowed})
			verify.NoError(t, err, verify.Equal("calls on record", len(rows), 1), verify.Equal("calls at Core", len(m.home.Calls()), 1))
			verify.NoError(t, verify.Equal("the row has a possible time", rows[0].Time.After(time.Now()), true))

			m.off.Store(int64(time.Hour))
			m.expectDoubt(false)
			expectUnlock(t, m.URL, "the key with a schedule, with the clock put right", cleaner, http.StatusOK)
		})
	}
}

func TestOneStartAYearAheadCostsNoRecordAndNoKey(t *testing.T) {
	m := newMachine(t)
	resident := m.lasting(30 * day)
	m.restart(year)
	m.expectDoubt(true)
	expectUnlock(t, m.URL, "the key, a year ahead", resident, http.StatusUnauthorized)
	brief := m.lasting(time.Hour)

	m.restart(0)
	m.expectDoubt(false)
	made, _, err := m.Audit.Query(t.Context(), audit.Filter{Action: "token.create"})
	verify.NoError(t, err, verify.Equal("the tokens' rows", len(made), 3))
	expectUnlock(t, m.URL, "the key, with the clock put right", resident, http.StatusOK)
	m.off.Store(int64(time.Hour + time.Minute))
	expectUnlock(t, m.URL, "a key for an hour that was made a year ahead", brief, http.StatusUnauthorized)
}

func TestAcceptingALeapLetsTheLogAndItsKeysBePruned(t *testing.T) {
	m := newMachine(t)
	guest := m.lasting(time.Hour)
	m.restart(year)
	reader := m.Issue(t, token.Spec{Scopes: policy.UsersWrite})
	for wire, want := range map[string]int{reader.Wire: http.StatusForbidden, m.admin: http.StatusNoContent} {
		resp, err := haclient.New(m.URL, wire).Post(t.Context(), "/api/v1/clock/accept", nil)
		verify.NoError(t, err)
		verify.NoError(t, verify.Equal("accepting the clock", resp.Status, want))
	}
	m.expectDoubt(false)

	// A start prunes at once.
	m.restart(year)
	verify.Eventually(t, func() error {
		made, _, err := m.Audit.Query(t.Context(), audit.Filter{Action: "token.create"})
		return verify.Equal("only the new token's row is left", err == nil && len(made) == 1, true)
	})
	m.restart(year)
	verify.Eventually(t, func() error {
		return verify.Equal("the tokens", m.Tokens.CountByStatus(), map[token.Status]int{token.Active: 2})
	})
	expectUnlock(t, m.URL, "the pruned key", guest, http.StatusUnauthorized)
}

func TestTheProgramRemembersALaterTimeUntilItsClockIsAccepted(t *testing.T) {
	m := newMachine(t)
	guest := m.lasting(time.Hour)
	m.restart(2 * time.Hour)
	m.Stop()

	p := launch(t, m.DataDir, simulated(t, m.home))
	expectUnlock(t, p.url, "the expired key", guest, http.StatusUnauthorized)
	verify.NoError(t, verify.Equal("the clock is in doubt", warns(t, p.admin(), "clock_in_doubt"), true), p.command("clock-accept").Run())
	expectUnlock(t, p.url, "the key, once the machine's clock is accepted", guest, http.StatusOK)
	verify.NoError(t, verify.Equal("the clock is in doubt", warns(t, p.admin(), "clock_in_doubt"), false),
		verify.Equal("rows", len(list[json.RawMessage](t, p.admin(), "/api/v1/audit?action=clock.accept&")), 1))
}
