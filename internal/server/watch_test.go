package server_test

import (
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func (f *fixture) admit(secret string) (*server.Pass, error) {
	return f.Admit(httptest.NewRequest(http.MethodGet, "/", nil), "websocket", secret)
}

func (f *fixture) mustAdmit(secret string) *server.Pass {
	f.t.Helper()
	pass, err := f.admit(secret)
	if err != nil {
		f.t.Fatal(err)
	}
	return pass
}

func TestAdmit(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{Terms: policy.Terms{RateLimit: 1}})
	pass := f.mustAdmit(" " + issued.Wire + "\n")
	if caller, err := pass.Caller(); err != nil || caller.ID != issued.Token.KeyID || caller.Door != "websocket" || caller.Address.String() != "192.0.2.1" {
		t.Errorf("Caller = %+v, %v", caller, err)
	}
	if first, second := pass.Spend(), pass.Spend(); first != nil || second == nil {
		t.Errorf("Spend = %v, and then %v", first, second)
	}
	if pass, err := f.admit(""); pass != nil || err == nil {
		t.Errorf("with no secret: %v, %v", pass, err)
	}
	if rows := f.refusals(); len(rows) != 2 || rows[0].Door != "websocket" || rows[1].Door != "websocket" {
		t.Errorf("on record: %+v", rows)
	}
}

func TestWatchEndsWithThePass(t *testing.T) {
	for code, end := range map[string]func(f *fixture, keyID string){
		"revoked":      (*fixture).revoke,
		"expired":      func(f *fixture, _ string) { f.elapsed.Add(int64(7 * 24 * time.Hour)) },
		"off_schedule": func(f *fixture, _ string) { f.elapsed.Add(int64(12 * time.Hour)) },
		"rotated": func(f *fixture, keyID string) {
			if _, err := f.tokens.Rotate(f.t.Context(), operator, keyID, time.Minute); err != nil {
				f.t.Error(err)
			}
			f.elapsed.Add(int64(time.Minute))
		},
	} {
		t.Run(code, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			issued := f.issue(token.Spec{Terms: policy.Terms{Schedule: on("mon"), ExpiresAt: mondayNoon.Add(48 * time.Hour)}})
			ended := make(chan error, 10)
			f.mustAdmit(issued.Wire).Watch(func(policy.Caller) { t.Error("nothing changed") }, func(err error) { ended <- err })
			end(f, issued.Token.KeyID)
			if _, got := classify(receive(t, ended)); got != code {
				t.Errorf("it ended as %s", got)
			}
			if rows := f.refusals(); len(rows) != 1 || rows[0].Code != code {
				t.Errorf("on record: %+v", rows)
			}
		})
	}
}

func TestWatchReportsEachChangeOnceUntilStopped(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{})
	regrant := func(grant policy.Grant) {
		t.Helper()
		if _, err := f.tokens.Update(t.Context(), operator, issued.Token.KeyID, func(s *token.Spec) []policy.Fault {
			s.Grant = grant
			return nil
		}); err != nil {
			t.Fatal(err)
		}
	}
	// awaitRound returns once every pass has been looked at again.
	awaitRound := func() {
		for range 2 {
			other, ended := f.issue(token.Spec{}), make(chan error)
			f.mustAdmit(other.Wire).Watch(nil, func(err error) { ended <- err })
			f.revoke(other.Token.KeyID)
			_ = receive(t, ended)
		}
	}

	pass, changes := f.mustAdmit(issued.Wire), make(chan policy.Caller, 10)
	regrant(policy.Grant{Control: []string{policy.WholeHome}}) // Before the watch begins.
	stop := pass.Watch(func(c policy.Caller) { changes <- c }, func(err error) { t.Error(err) })
	if got := receive(t, changes); !got.Access.ControlsAll() || !got.Scopes.Has(policy.DevicesWrite) {
		t.Errorf("the change is %+v", got)
	}
	awaitRound()
	stop()
	regrant(policy.Grant{})
	f.revoke(issued.Token.KeyID)
	awaitRound()
	if len(changes) > 0 {
		t.Errorf("%d more changes were reported", len(changes))
	}
}
