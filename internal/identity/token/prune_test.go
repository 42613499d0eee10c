package token

import (
	"database/sql"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

const day = 24 * time.Hour

func (f *fixture) revoke(holders ...holder) {
	f.t.Helper()
	for _, h := range holders {
		_, err := f.Revoke(f.t.Context(), operator, h.ID)
		verify.NoError(f.t, err)
	}
}

// expectKept prunes, and checks which tokens memory and the database have.
func (f *fixture) expectKept(when string, holders ...holder) (again time.Duration) {
	f.t.Helper()
	again, err := f.prune(f.t.Context())
	verify.NoError(f.t, err)
	var want []string
	for _, h := range holders {
		want = append(want, h.ID)
	}
	for _, s := range []*fixture{f, openFixture(f.t, f.db)} {
		var got []string
		for _, k := range s.all() {
			got = append(got, k.state.Load().KeyID)
		}
		verify.NoError(f.t, verify.Equal("the tokens "+when, got, want), verify.Equal("those to be found", len(s.keys), len(want)))
	}
	return again
}

func TestAnEndedTokenGoesOnceNothingRefersToIt(t *testing.T) {
	f := newFixture(t)
	working, maker := f.issue(operator, Spec{}), f.issue(operator, Spec{Scopes: makerScopes})
	child, reader := f.issue(maker.Caller, Spec{}), f.issue(operator, Spec{})
	expired := f.issue(operator, Spec{Terms: policy.Terms{ExpiresAt: f.now.Add(time.Hour)}})
	f.revoke(maker, reader)
	f.now = f.now.Add(day)
	f.expectKept("while the log has their rows", working, maker, child, reader, expired)

	f.exec(`DELETE FROM audit`)
	f.audit.Refuse(audit.EntryFor(child.Caller, "authenticate", "", ""))
	f.audit.CountRead(audit.ActorOf(reader.Caller))
	f.expectKept("while it has a child's refusal and a count of reads", working, maker, child, reader)

	f.exec(`DELETE FROM audit`)
	f.expectKept("after that", working, reader)
	f.expect("a pruned token", child.wire, "unknown")
}

func TestAnEndedTokenHasItsStayByATimeThatIsSure(t *testing.T) {
	f := newFixture(t)
	sure := f.now
	f.opts.Retention, f.opts.Sure = 10*day, func() time.Time { return sure }
	revoked, expiring := f.issue(operator, Spec{}), f.issue(operator, Spec{Terms: policy.Terms{ExpiresAt: f.now.Add(5 * day)}})
	f.revoke(revoked)
	f.exec(`DELETE FROM audit`)
	f.now = f.now.Add(365 * day)
	verify.NoError(t, verify.Equal("the next round", f.expectKept("after a leap", revoked, expiring), 10*day))
	sure = sure.Add(10 * day)
	verify.NoError(t, verify.Equal("the next round", f.expectKept("after ten days", expiring), 5*day))
	sure = sure.Add(5 * day)
	verify.NoError(t, verify.Equal("the next round", f.expectKept("after fifteen"), 0))
}

func TestAnotherProcessFollowsAfterTheLatestChangeIsPruned(t *testing.T) {
	dir := t.TempDir()
	server, command := openIn(t, dir), openIn(t, dir)
	working, ended := server.issue(operator, Spec{}), server.issue(operator, Spec{})
	server.revoke(ended)
	server.exec(`DELETE FROM audit`)
	server.expectKept("at first", working)
	command.revoke(working)
	verify.NoError(t, server.Reload(t.Context()))
	server.expect("after the command", working.wire, "revoked")
}

func TestATokenFromTheFutureKeepsItsLengthOfLife(t *testing.T) {
	f := newFixture(t)
	present := f.now
	earlier := f.issue(operator, Spec{Terms: policy.Terms{ExpiresAt: present.Add(400 * day)}})
	f.now = present.Add(365 * day)
	brief := f.issue(operator, Spec{Terms: policy.Terms{ExpiresAt: f.now.Add(time.Hour)}})
	rotated, err := f.Rotate(t.Context(), operator, earlier.ID, time.Hour)
	verify.NoError(t, err)

	f.now = present
	verify.NoError(t, f.db.Write(t.Context(), func(tx *sql.Tx) error { return f.RewindTx(tx, present, 365*day) }), f.Reload(t.Context()))
	f.expect("the brief token", brief.wire, "ok")
	f.expect("the replaced secret", earlier.wire, "ok")
	next, err := f.NextEnd(t.Context(), present)
	verify.NoError(t, err, verify.Equal("the next end", next.Sub(present), time.Hour))
	f.now = present.Add(399 * day)
	f.expect("the earlier token, to its own end", rotated.Wire, "ok")
	f.now = present.Add(time.Hour)
	f.expect("the brief token after an hour", brief.wire, "expired")
	f.expect("the replaced secret after an hour", earlier.wire, "rotated")
}

func TestAnUpgradeDeletesNoTokenAtOnce(t *testing.T) {
	f := newFixture(t)
	old := f.issue(operator, Spec{})
	f.revoke(old)
	f.exec(`DELETE FROM audit; INSERT INTO token_pruning VALUES (1, NULL)`)
	behind := true
	f.opts.Behind = func() bool { return behind }
	f.expectKept("under a clock that is behind", old)
	behind, f.now = false, f.now.Add(365*day)
	verify.NoError(t, verify.Equal("the first round", f.expectKept("at the first start", old), upgradeStay))
	f.now = f.now.Add(upgradeStay - time.Second)
	f.expectKept("a second early", old)
	f.now = f.now.Add(time.Second)
	f.expectKept("after the stay")
}
