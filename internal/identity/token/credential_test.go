package token

import (
	"regexp"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
)

func TestOnlyTheExactSecretIsRecognized(t *testing.T) {
	f := newFixture(t)
	a, b := f.issue(operator, Spec{}), f.issue(operator, Spec{})
	if !regexp.MustCompile(`^lk_[0-9a-f]{8}\.[0-9a-f]{32}$`).MatchString(a.wire) {
		t.Errorf("the token is %q", a.wire)
	}
	f.expect("the secret", a.wire, "ok")
	for name, wire := range map[string]string{
		"nothing": "", "the key id": a.ID, "cut short": a.wire[:43], "too long": a.wire + "0",
		"another's secret": a.ID + b.wire[11:], "an unknown key id": "lk_0000000g" + a.wire[11:],
		"zeros": a.ID + "." + strings.Repeat("0", 32), "no dot": a.ID + "_" + a.wire[12:],
	} {
		f.expect(name, wire, "unknown")
	}

	if _, err := f.Revoke(t.Context(), operator, a.ID); err != nil {
		t.Fatal(err)
	}
	f.expect("revoked", a.wire, "revoked")
	f.expect("revoked, with a wrong secret", a.ID+b.wire[11:], "unknown")
}

func TestTokenEndsAtItsExpiry(t *testing.T) {
	f := newFixture(t)
	h := f.issue(operator, Spec{Terms: policy.Terms{NotBefore: f.now.Add(time.Minute), ExpiresAt: f.now.Add(time.Hour)}})
	for _, step := range []struct {
		wait   time.Duration
		want   string
		status Status
	}{
		{0, policy.CodeNotYetValid, Pending}, {time.Minute, "ok", Active}, {59*time.Minute - time.Microsecond, "ok", Active}, {time.Microsecond, "expired", Expired},
	} {
		f.now = f.now.Add(step.wait)
		f.expect(f.now.String(), h.wire, step.want)
		if got, _ := f.Get(operator, h.ID); got.Status != step.status {
			t.Errorf("at %s the status is %s, want %s", f.now, got.Status, step.status)
		}
	}
}

func TestRotation(t *testing.T) {
	f := newFixture(t)
	h := f.issue(operator, Spec{})
	rotate := func(grace time.Duration) string {
		t.Helper()
		issued, err := f.Rotate(t.Context(), operator, h.ID, grace)
		if err != nil || issued.Token.KeyID != h.ID {
			t.Fatalf("Rotate = %+v, %v", issued.Token, err)
		}
		return issued.Wire
	}
	second := rotate(0)
	f.expect("without a grace", h.wire, "rotated")
	f.now = f.now.Add(-time.Hour)
	f.expect("after the clock stepped back", h.wire, "rotated")

	open, err := f.Recognize(second)
	if err != nil {
		t.Fatal(err)
	}
	third := rotate(time.Minute)
	f.expect("within the grace", second, "ok")
	f.now = f.now.Add(time.Minute)
	f.expect("the new secret", third, "ok")
	if _, err := open.Caller(f.now, here, nil); verdict(err) != "rotated" {
		t.Errorf("a connection from before the rotation, after the grace: %v", err)
	}

	rotate(time.Hour)
	rotate(time.Hour)
	f.expect("two rotations back", third, "unknown")
	if _, err := f.Rotate(t.Context(), operator, h.ID, MaxGrace+1); verdict(err) != "invalid grace_seconds" {
		t.Errorf("too long a grace: %v", err)
	}
}

func TestMakerBoundsItsTokensAsItIsNow(t *testing.T) {
	lights := policy.Grant{Control: []string{"light.*"}}
	for _, tt := range []struct {
		name   string
		narrow func(*fixture, *Spec)
		want   string
		holds  func(policy.Caller) bool
	}{
		{"grant", func(_ *fixture, s *Spec) { s.Grant = policy.Grant{Control: []string{"light.hall"}} }, "ok", func(c policy.Caller) bool {
			return c.Access.CanControl(house, "light.hall") && !c.Access.CanRead(house, "light.bedroom")
		}},
		{"scopes", func(_ *fixture, s *Spec) { s.Scopes = policy.DevicesRead }, "ok", func(c policy.Caller) bool { return c.Scopes == policy.DevicesRead }},
		{"expiry", func(f *fixture, s *Spec) { s.Terms.ExpiresAt = f.now.Add(time.Second) }, "expired", nil},
		{"not_before", func(f *fixture, s *Spec) { s.Terms.NotBefore = f.now.Add(time.Hour) }, policy.CodeNotYetValid, nil},
		{"schedule", func(f *fixture, s *Spec) { s.Terms.Schedule = schedule(f.t, "tue") }, policy.CodeOffSchedule, nil},
		{"networks", func(_ *fixture, s *Spec) { s.Terms.Networks = network("10.0.0.0/8") }, policy.CodeWrongNetwork, nil},
	} {
		t.Run(tt.name, func(t *testing.T) {
			f := newFixture(t)
			original := Spec{Name: "Root", Grant: lights, Scopes: makerScopes}
			root := f.issue(operator, original)
			child := f.issue(root.Caller, Spec{Grant: lights, Scopes: makerScopes})
			grandchild := f.issue(child.Caller, Spec{Grant: policy.Grant{Control: []string{"*"}}})
			whole := func() bool {
				c := f.caller(grandchild)
				return c.Scopes.Has(policy.DevicesWrite) && c.Access.CanControl(house, "light.bedroom") && !c.Access.CanRead(house, "switch.fan")
			}
			if !whole() {
				t.Fatal("at first it does not hold just the lights")
			}

			f.edit(root.ID, func(s *Spec) { tt.narrow(f, s) })
			f.now = f.now.Add(time.Second)
			if got, err := f.present(grandchild.wire); verdict(err) != tt.want || tt.holds != nil && !tt.holds(got) {
				t.Errorf("under a narrowed maker: %+v, %v", got, err)
			}
			f.edit(root.ID, func(s *Spec) { *s = original })
			if !whole() {
				t.Error("it did not recover with its maker")
			}
		})
	}
}

func TestAccessIsTheSamePointerUntilAGrantChanges(t *testing.T) {
	f := newFixture(t)
	root := f.issue(operator, Spec{Grant: policy.Grant{Read: []string{"light.*"}}, Scopes: makerScopes})
	child := f.issue(root.Caller, Spec{Grant: policy.Grant{Read: []string{"*"}}})
	before := f.caller(child).Access
	f.edit(root.ID, func(s *Spec) { s.Name = "Other" })
	f.edit(child.ID, func(s *Spec) { s.Terms.RateLimit = 5 })
	if f.caller(child).Access != before {
		t.Error("the access changed, and no grant did")
	}
	f.edit(root.ID, func(s *Spec) { s.Grant = policy.Grant{} })
	if f.caller(child).Access == before {
		t.Error("the access stayed when the maker's grant changed")
	}
}

func TestRateLimitIsSharedWithTheMaker(t *testing.T) {
	f := newFixture(t)
	root := f.issue(operator, Spec{Scopes: makerScopes, Terms: policy.Terms{RateLimit: 6}})
	slow, free := f.issue(root.Caller, Spec{Terms: policy.Terms{RateLimit: 2}}), f.issue(root.Caller, Spec{})
	spend := func(h holder) (allowed int, wait time.Duration) {
		credential, err := f.Recognize(h.wire)
		if err != nil {
			t.Fatal(err)
		}
		for range 20 {
			if wait = credential.Spend(f.now); wait == 0 {
				allowed++
			}
		}
		return allowed, wait.Round(time.Millisecond)
	}
	if allowed, wait := spend(slow); allowed != 2 || wait != 30*time.Second {
		t.Errorf("its own limit: %d allowed, wait %s", allowed, wait)
	}
	// The refused requests above cost the maker nothing.
	if allowed, wait := spend(free); allowed != 4 || wait != 10*time.Second {
		t.Errorf("the rest of the maker's: %d allowed, wait %s", allowed, wait)
	}
	f.edit(root.ID, func(s *Spec) { s.Name = "A change does not refill it" })
	f.now = f.now.Add(11 * time.Second)
	if allowed, _ := spend(root); allowed != 1 {
		t.Errorf("after 11 s: %d allowed", allowed)
	}
}

func request(f *fixture, wire string) {
	credential, err := f.Recognize(wire)
	if err == nil {
		_, err = credential.Caller(f.now, here, time.UTC)
	}
	if err != nil || credential.Spend(f.now) > 0 {
		f.t.Fatal("refused:", err)
	}
	credential.MarkUsed(f.now)
}

func TestARequestDoesNotAllocate(t *testing.T) {
	f := newFixture(t)
	terms := policy.Terms{Schedule: schedule(t, "mon"), Networks: network("192.168.1.0/24"), RateLimit: 1000}
	h := f.issue(f.issue(operator, Spec{Scopes: makerScopes, Terms: terms}).Caller, Spec{})
	if allocs := testing.AllocsPerRun(100, func() { request(f, h.wire) }); allocs != 0 {
		t.Errorf("%v allocations", allocs)
	}
}

func BenchmarkRequest(b *testing.B) {
	f := newFixture(b)
	h := f.issue(operator, Spec{})
	b.ReportAllocs()
	for b.Loop() {
		request(f, h.wire)
	}
}
