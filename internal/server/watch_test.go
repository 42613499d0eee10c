package server_test

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func (f *fixture) admit(secret string) (*server.Pass, error) {
	return f.Admit(f.t.Context(), func(error) {}, httptest.NewRequest(http.MethodGet, "/", nil), "websocket", secret)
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

// open admits a socket, and returns its context.
func (f *fixture) open(secret string) (context.Context, *server.Pass) {
	f.t.Helper()
	ctx, end := context.WithCancelCause(f.t.Context())
	pass, err := f.Admit(ctx, end, httptest.NewRequest(http.MethodGet, "/", nil), "websocket", secret)
	if err != nil {
		f.t.Fatal(err)
	}
	return ctx, pass
}

func (f *fixture) jump(by time.Duration) {
	f.elapsed.Add(int64(by))
	f.changed.Raise()
}

func (f *fixture) change(keyID string, edit func(*token.Spec)) {
	f.t.Helper()
	if _, err := f.tokens.Update(f.t.Context(), operator, keyID, func(s *token.Spec) []policy.Fault {
		edit(s)
		return nil
	}); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) regrant(keyID string, read ...string) {
	f.t.Helper()
	f.change(keyID, func(s *token.Spec) { s.Grant = policy.Grant{Read: read} })
}

func dismissalOf(ctx context.Context, t *testing.T) (code string) {
	t.Helper()
	receive(t, ctx.Done())
	dismissal, ok := errors.AsType[*server.Dismissal](context.Cause(ctx))
	if !ok {
		t.Fatalf("the cause is %v", context.Cause(ctx))
	}
	_, code = classify(dismissal.Why)
	return code
}

func TestASocketEndsAtTheSignal(t *testing.T) {
	for code, end := range map[string]func(f *fixture, keyID string){
		"revoked":      (*fixture).revoke,
		"expired":      func(f *fixture, _ string) { f.jump(7 * 24 * time.Hour) },
		"off_schedule": func(f *fixture, _ string) { f.jump(12 * time.Hour) },
		"rotated": func(f *fixture, keyID string) {
			if _, err := f.tokens.Rotate(f.t.Context(), operator, keyID, time.Hour); err != nil {
				f.t.Error(err)
			}
			f.jump(time.Hour)
		},
	} {
		t.Run(code, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t)
			issued := f.issue(token.Spec{Terms: policy.Terms{Schedule: on("mon"), ExpiresAt: mondayNoon.Add(48 * time.Hour)}})
			ctx, pass := f.open(issued.Wire)
			pass.OnChange(func() { t.Error("nothing changed") })
			end(f, issued.Token.KeyID)
			if got := dismissalOf(ctx, t); got != code {
				t.Errorf("it ended as %s", got)
			}
			if rows := f.refusals(); len(rows) != 1 || rows[0].Code != code {
				t.Errorf("on record: %+v", rows)
			}
		})
	}
}

func TestASocketEndsOnTimeWithNoSignal(t *testing.T) {
	for code, terms := range map[string]policy.Terms{
		"expired": {ExpiresAt: mondayNoon.Add(12 * time.Hour)}, "off_schedule": {Schedule: on("mon")}, "rotated": {},
	} {
		t.Run(code, func(t *testing.T) {
			t.Parallel()
			f := newFixture(t, func(opts *server.Options) { opts.Changed = nil })
			issued := f.issue(token.Spec{Terms: terms})
			if code == "rotated" {
				if _, err := f.tokens.Rotate(t.Context(), operator, issued.Token.KeyID, 12*time.Hour); err != nil {
					t.Fatal(err)
				}
			}
			f.elapsed.Add(int64(12*time.Hour - time.Millisecond))
			ctx, _ := f.open(issued.Wire)
			if ctx.Err() != nil {
				t.Fatal("it ended early")
			}
			f.elapsed.Add(int64(time.Millisecond))
			if got := dismissalOf(ctx, t); got != code {
				t.Errorf("it ended as %s", got)
			}
		})
	}
}

func TestNothingLooksAtAnIdleSocket(t *testing.T) {
	var looks atomic.Int64
	f := newFixture(t, func(opts *server.Options) {
		opts.Now = func() time.Time {
			looks.Add(1)
			return mondayNoon
		}
	})
	f.open(f.issue(token.Spec{Terms: policy.Terms{Schedule: on("mon"), ExpiresAt: mondayNoon.Add(time.Hour)}}).Wire)
	before := looks.Load()
	if time.Sleep(500 * time.Millisecond); looks.Load() != before {
		t.Errorf("it was looked at %d times", looks.Load()-before)
	}
}

func TestAChangeIsToldOnceUntilTheSocketEnds(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{})
	_, pass := f.open(issued.Wire)
	changes := make(chan struct{}, 10)
	f.regrant(issued.Token.KeyID, "light.a") // Before anyone listens.
	pass.OnChange(func() { changes <- struct{}{} })
	receive(t, changes)

	ctx, _ := f.open(issued.Wire)
	f.issue(token.Spec{}) // A signal that is about another.
	f.revoke(issued.Token.KeyID)
	if receive(t, ctx.Done()); len(changes) > 0 {
		t.Errorf("%d more changes were told", len(changes))
	}
}

func TestASlowRegrantHoldsUpNobody(t *testing.T) {
	f := newFixture(t)
	greedy, calm := f.issue(token.Spec{}), f.issue(token.Spec{})
	greedyCtx, greedyPass := f.open(greedy.Wire)
	calmCtx, calmPass := f.open(calm.Wire)
	began, told := make(chan struct{}, 1), make(chan struct{}, 1)
	greedyPass.OnChange(func() {
		began <- struct{}{}
		<-t.Context().Done()
	})
	calmPass.OnChange(func() { told <- struct{}{} })
	f.regrant(greedy.Token.KeyID, "light.a")
	receive(t, began)

	f.regrant(calm.Token.KeyID, "light.a")
	receive(t, told)
	f.revoke(calm.Token.KeyID)
	f.revoke(greedy.Token.KeyID)
	if other, own := dismissalOf(calmCtx, t), dismissalOf(greedyCtx, t); other != "revoked" || own != "revoked" {
		t.Errorf("they ended as %s and %s", other, own)
	}
}

// The handlers know nothing of passes, as a new one might not.
func TestWhateverWaitsEndsWithItsPassOrItsScope(t *testing.T) {
	reading := server.Needs(policy.DevicesRead)
	for name, route := range map[string]struct {
		method string
		guard  server.Guard
	}{"a stream": {http.MethodGet, reading.Stream()}, "a read": {http.MethodGet, reading}, "a call": {http.MethodPost, reading}} {
		for want, end := range map[string]func(*fixture, string){
			"401 revoked":       (*fixture).revoke,
			"403 missing_scope": func(f *fixture, keyID string) { f.change(keyID, func(s *token.Spec) { s.Scopes = policy.AuditRead }) },
		} {
			t.Run(name+" "+want, func(t *testing.T) {
				f, waiting, answers := newFixture(t), make(chan struct{}), make(chan string)
				f.door.Handle(route.method, "/api/wait", route.guard, func(_ http.ResponseWriter, r *http.Request, _ policy.Caller) error {
					ctx, cancel := context.WithCancel(r.Context())
					defer cancel()
					close(waiting)
					<-ctx.Done()
					return ctx.Err()
				})
				issued := f.issue(token.Spec{Grant: policy.Grant{Read: []string{"light.a"}}})
				r := httptest.NewRequestWithContext(t.Context(), route.method, "/api/wait", nil)
				r.Header.Set("Authorization", "Bearer "+issued.Wire)
				go func() { answers <- answer(f.send(r)) }()
				receive(t, waiting)
				end(f, issued.Token.KeyID)
				if got := receive(t, answers); got != want {
					t.Errorf("got %s", got)
				}
			})
		}
	}
}

func TestAKeyThatRevokesItselfIsAnswered(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{Scopes: policy.TokensWrite})
	f.door.Handle(http.MethodDelete, "/api/self", server.Needs(policy.TokensWrite), func(w http.ResponseWriter, r *http.Request, c policy.Caller) error {
		if f.revoke(c.ID); r.Context().Err() != nil {
			return r.Context().Err()
		}
		return server.SendText(w, http.StatusOK, "done")
	})
	r := httptest.NewRequest(http.MethodDelete, "/api/self", nil)
	r.Header.Set("Authorization", "Bearer "+issued.Wire)
	if got := answer(f.send(r)); got != "200 done" {
		t.Errorf("got %s", got)
	}
}
