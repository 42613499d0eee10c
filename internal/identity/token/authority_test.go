package token

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
)

func TestCreateStaysWithinTheMaker(t *testing.T) {
	f := newFixture(t)
	end := f.now.Add(time.Hour)
	maker := f.issue(operator, Spec{
		Grant:  policy.Grant{Control: []string{"light.*"}, Services: []string{"notify.phone"}},
		Scopes: makerScopes, Terms: policy.Terms{ExpiresAt: end},
	})
	for _, tt := range []struct {
		spec Spec
		want string
	}{
		{Spec{Name: "Least"}, "ok"},
		{Spec{Name: "Most", Scopes: makerScopes, Grant: policy.Grant{Services: []string{"notify.phone"}}, Terms: policy.Terms{ExpiresAt: end}}, "ok"},
		{Spec{Name: "Scope", Scopes: policy.AuditRead}, "exceeds scopes"},
		{Spec{Name: "Service", Grant: policy.Grant{Services: []string{"notify.other"}}}, "exceeds grant.services[0]"},
		{Spec{Name: "Whole home", Grant: policy.Grant{Read: wholeHome}}, "exceeds grant.read[0]"},
		{Spec{Name: "Life", Terms: policy.Terms{ExpiresAt: end.Add(time.Second)}}, "exceeds expires_at"},
		{Spec{Name: "Late start", Terms: policy.Terms{NotBefore: end}}, "exceeds not_before"},
		{Spec{Name: "Past", Terms: policy.Terms{ExpiresAt: f.now}}, "invalid expires_at"},
		{Spec{Name: " "}, "invalid name"},
		{Spec{Name: "Two\nlines"}, "invalid name"},
		{Spec{Name: strings.Repeat("é", 101)}, "invalid name"},
	} {
		issued, err := f.Create(t.Context(), maker.Caller, tt.spec)
		if verdict(err) != tt.want {
			t.Errorf("%q: %v, want %s", tt.spec.Name, err, tt.want)
		}
		if got := issued.Token; err == nil && (!got.Terms.ExpiresAt.Equal(end) || got.Maker != maker.ID || got.CreatedBy != maker.ID) {
			t.Errorf("%q is %+v", tt.spec.Name, got)
		}
	}
	if rows := f.rows(audit.Filter{Action: "token.create", Outcome: audit.Refused, ActorID: maker.ID}); len(rows) != 5 {
		t.Errorf("%d refusals are on record, want 5", len(rows))
	}
}

func TestOnlyAWorkingTokenWithTheScopeManagesTokens(t *testing.T) {
	f := newFixture(t)
	revoked := f.issue(operator, Spec{Scopes: makerScopes})
	if _, err := f.Revoke(t.Context(), revoked.Caller, revoked.ID); err != nil {
		t.Fatal(err)
	}
	for want, callers := range map[string][]policy.Caller{
		policy.CodeMissingScope: {f.issue(operator, Spec{}).Caller},
		policy.CodeNotGranted:   {revoked.Caller, {Source: policy.SourceAnonymous}, {}},
	} {
		for _, by := range callers {
			by.Scopes = policy.AllScopes // What it held when its request began does not count.
			_, createErr := f.Create(t.Context(), by, Spec{Name: "New"})
			if _, listErr := f.List(by); verdict(createErr) != want || verdict(listErr) != want {
				t.Errorf("%+v: %v and %v, want %s", by, createErr, listErr, want)
			}
		}
	}
}

func TestChainOfMakersIsBounded(t *testing.T) {
	f := newFixture(t)
	last := f.issue(operator, Spec{Scopes: makerScopes})
	for range 4 {
		last = f.issue(last.Caller, Spec{Scopes: makerScopes})
	}
	if _, err := f.Create(t.Context(), last.Caller, Spec{Name: "Too deep"}); verdict(err) != CodeTooMany {
		t.Errorf("a fifth maker: %v", err)
	}
}

func TestFamilyIsBounded(t *testing.T) {
	f := newFixture(t)
	root := f.issue(operator, Spec{Scopes: makerScopes})
	child := f.issue(root.Caller, Spec{Scopes: makerScopes})
	// In memory only: this many transactions would take minutes.
	others := make([]record, maxFamily-2)
	for i := range others {
		others[i].Token = Token{KeyID: strings.Repeat("x", 12) + randomHex(16), Maker: root.ID}
	}
	f.apply(others)

	last := f.issue(child.Caller, Spec{})
	if _, err := f.Create(t.Context(), child.Caller, Spec{Name: "One more"}); verdict(err) != CodeTooMany {
		t.Errorf("beyond the limit: %v", err)
	}
	if _, err := f.Revoke(t.Context(), operator, last.ID); err != nil {
		t.Fatal(err)
	}
	f.issue(child.Caller, Spec{})
}

func TestWhoMayDoWhatToWhichToken(t *testing.T) {
	lights := policy.Grant{Control: []string{"light.*"}}
	// Each verdict is for get, update, rotate and revoke.
	const (
		all       = "ok ok ok ok"
		hidden    = "missing missing missing missing"
		seeAndEnd = "ok not_granted not_granted ok"
	)
	for _, tt := range []struct{ by, target, want string }{
		{"maker", "maker", "ok not_granted ok ok"},
		{"maker", "child", all},
		{"maker", "grandchild", all},
		{"child", "maker", hidden},
		{"maker", "plain", hidden},
		{"reader", "plain", seeAndEnd},
		{"owner", "plain", all},
		{"owner", "child", all},
		{"owner", "owner", all},
		{"owner", "auditor", seeAndEnd},
		{"owner", "notifier", seeAndEnd},
		{"owner", "setter", seeAndEnd},
		{"limited owner", "plain", seeAndEnd},
		{"limited owner's child", "plain", seeAndEnd},
		{"owner", "limited owner", all},
	} {
		t.Run(tt.by+" on "+tt.target, func(t *testing.T) {
			f := newFixture(t)
			owned := policy.Grant{Control: wholeHome, Set: []string{"sensor.a"}}
			h := map[string]holder{}
			for name, spec := range map[string]Spec{
				"maker":         {Grant: lights, Scopes: makerScopes},
				"plain":         {Grant: lights},
				"reader":        {Grant: policy.Grant{Read: wholeHome}, Scopes: makerScopes},
				"owner":         {Grant: owned, Scopes: makerScopes},
				"limited owner": {Grant: owned, Scopes: makerScopes, Terms: policy.Terms{Networks: network("192.168.1.0/24")}},
				"auditor":       {Scopes: policy.AuditRead},
				"notifier":      {Grant: policy.Grant{Services: []string{"notify.phone"}}},
				"setter":        {Grant: policy.Grant{Set: []string{"sensor.*"}}},
			} {
				h[name] = f.issue(operator, spec)
			}
			h["child"] = f.issue(h["maker"].Caller, Spec{Grant: lights, Scopes: makerScopes})
			h["grandchild"] = f.issue(h["child"].Caller, Spec{})
			h["limited owner's child"] = f.issue(h["limited owner"].Caller, Spec{Grant: owned, Scopes: makerScopes})

			by, keyID := h[tt.by].Caller, h[tt.target].ID
			listed, err := f.List(by)
			if err != nil || slices.ContainsFunc(listed, func(t Token) bool { return t.KeyID == keyID }) != (tt.want != hidden) {
				t.Errorf("List = %v, %v", listed, err)
			}
			_, get := f.Get(by, keyID)
			_, update := f.tryEdit(by, keyID, func(s *Spec) { s.Name = "Renamed" })
			_, rotate := f.Rotate(t.Context(), by, keyID, 0)
			_, revoke := f.Revoke(t.Context(), by, keyID)
			if got := strings.Join([]string{verdict(get), verdict(update), verdict(rotate), verdict(revoke)}, " "); got != tt.want {
				t.Errorf("got %s, want %s", got, tt.want)
			}
			if rows := f.rows(audit.Filter{Outcome: audit.Refused}); len(rows) != 4-strings.Count(tt.want, "ok") {
				t.Errorf("the refusals on record are %+v", rows)
			}
		})
	}
}

func TestATokenCannotWidenItselfOrItsMaker(t *testing.T) {
	f := newFixture(t)
	spec := Spec{Grant: policy.Grant{Control: wholeHome, Set: []string{"sensor.a"}}, Scopes: makerScopes, Terms: policy.Terms{
		ExpiresAt: f.now.Add(time.Hour), Schedule: schedule(t, "mon"), Networks: network("192.168.1.0/24"), RateLimit: 100,
	}}
	root := f.issue(operator, spec)
	child := f.issue(root.Caller, spec)
	for name, widen := range map[string]func(*Spec){
		"scopes":     func(s *Spec) { s.Scopes = policy.AllScopes },
		"set":        func(s *Spec) { s.Grant.Set = []string{"*"} },
		"templates":  func(s *Spec) { s.Grant.Templates = []string{"{{ 1 }}"} },
		"expiry":     func(s *Spec) { s.Terms.ExpiresAt = time.Time{} },
		"schedule":   func(s *Spec) { s.Terms.Schedule = policy.Schedule{} },
		"networks":   func(s *Spec) { s.Terms.Networks = network("192.168.0.0/16") },
		"rate limit": func(s *Spec) { s.Terms.RateLimit = 101 },
	} {
		for _, by := range []holder{root, child} {
			if _, err := f.tryEdit(by.Caller, root.ID, widen); verdict(err) != policy.CodeNotGranted {
				t.Errorf("%s, by %s: %v", name, by.ID, err)
			}
		}
	}
	if _, err := f.tryEdit(root.Caller, root.ID, func(s *Spec) { s.Terms.RateLimit = 99 }); err != nil {
		t.Errorf("narrowing itself: %v", err)
	}
}

func TestUpdateStaysWithinTheMaker(t *testing.T) {
	f := newFixture(t)
	end := f.now.Add(time.Hour)
	maker := f.issue(operator, Spec{Grant: policy.Grant{Control: wholeHome, Fire: []string{"ring"}}, Scopes: makerScopes, Terms: policy.Terms{ExpiresAt: end}})
	child := f.issue(maker.Caller, Spec{Grant: policy.Grant{Fire: []string{"ring"}}, Terms: policy.Terms{ExpiresAt: f.now.Add(time.Minute)}})
	for want, edit := range map[string]func(*Spec){
		"exceeds scopes":        func(s *Spec) { s.Scopes = policy.AuditRead },
		"exceeds expires_at":    func(s *Spec) { s.Terms.ExpiresAt = end.Add(time.Second) },
		"exceeds grant.fire[0]": func(s *Spec) { s.Grant.Fire = []string{"alarm"} },
	} {
		if _, err := f.tryEdit(maker.Caller, child.ID, edit); verdict(err) != want {
			t.Errorf("%v, want %s", err, want)
		}
	}
	if got, err := f.tryEdit(maker.Caller, child.ID, func(s *Spec) { s.Terms.ExpiresAt = time.Time{} }); err != nil || !got.Terms.ExpiresAt.Equal(end) {
		t.Errorf("with its expiry cleared: %s, %v", got.Terms.ExpiresAt, err)
	}

	f.edit(maker.ID, func(s *Spec) {
		s.Grant, s.Scopes, s.Terms.ExpiresAt = policy.Grant{}, policy.TokensWrite, f.now.Add(time.Second)
	})
	if _, err := f.tryEdit(maker.Caller, child.ID, func(s *Spec) { s.Name = "Renamed" }); err != nil {
		t.Errorf("renaming, under a maker that has been narrowed: %v", err)
	}
}

func TestRevokingEndsTheDescendants(t *testing.T) {
	f := newFixture(t)
	root := f.issue(operator, Spec{Scopes: makerScopes})
	child, sibling := f.issue(root.Caller, Spec{Scopes: makerScopes}), f.issue(root.Caller, Spec{})
	grandchild := f.issue(child.Caller, Spec{})
	for _, want := range []int{2, 0} {
		if ended, err := f.Revoke(t.Context(), root.Caller, child.ID); ended != want || err != nil {
			t.Fatalf("Revoke = %d, %v; want %d", ended, err, want)
		}
	}
	f.expect("the grandchild", grandchild.wire, "revoked")
	f.expect("the sibling", sibling.wire, "ok")
	if got, err := f.Get(root.Caller, grandchild.ID); err != nil || got.Status != Revoked || !got.RevokedAt.Equal(f.now) {
		t.Errorf("the grandchild is listed as %+v, %v", got, err)
	}
	_, rotate := f.Rotate(t.Context(), operator, child.ID, 0)
	if _, update := f.tryEdit(operator, child.ID, func(*Spec) {}); verdict(update) != "revoked" || verdict(rotate) != "revoked" {
		t.Errorf("changing a revoked token: %v, %v", update, rotate)
	}
	if rows := f.rows(audit.Filter{Action: "token.revoke", Outcome: audit.Allowed}); len(rows) != 2 {
		t.Errorf("on record: %+v", rows)
	}
}

func TestTemporaryToken(t *testing.T) {
	f := newFixture(t)
	grant, less := policy.Grant{Control: []string{"light.*"}, Fire: []string{"ring"}}, policy.Grant{Read: []string{"light.hall"}}
	maker := f.issue(operator, Spec{Grant: grant, Scopes: makerScopes, Terms: policy.Terms{ExpiresAt: f.now.Add(90 * time.Minute)}})
	for _, tt := range []struct {
		name   string
		wait   time.Duration
		asked  Temporary
		grant  policy.Grant
		scopes policy.Scopes
		life   time.Duration
	}{
		{"all it holds", 0, Temporary{}, grant, makerScopes, time.Hour},
		{"fewer scopes", 0, Temporary{Scopes: policy.DevicesRead}, grant, policy.DevicesRead, time.Hour},
		{"a smaller grant", 0, Temporary{Grant: &less}, less, policy.DevicesRead, time.Hour},
		{"near the maker's end", time.Hour, Temporary{}, grant, makerScopes, 30 * time.Minute},
	} {
		f.now = f.now.Add(tt.wait)
		issued, err := f.CreateTemporary(t.Context(), maker.Caller, tt.asked)
		got := issued.Token
		if err != nil || !cmp.Equal(got.Grant, tt.grant) || got.HeldScopes() != tt.scopes || got.Terms.ExpiresAt.Sub(f.now) != tt.life {
			t.Errorf("%s: %+v, %v", tt.name, got, err)
		}
	}
	if _, err := f.CreateTemporary(t.Context(), maker.Caller, Temporary{Scopes: policy.AuditRead}); verdict(err) != "exceeds scopes" {
		t.Errorf("more scopes: %v", err)
	}
}
