package token

import (
	"database/sql"
	"errors"
	"net/netip"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/internal/store"
	"latchkey/internal/store/storetest"
)

var (
	operator  = policy.Caller{Source: policy.SourceCLI, Door: "cli"}
	here      = netip.MustParseAddr("192.168.1.7")
	wholeHome = []string{policy.WholeHome}
	house     = &policy.House{Entities: map[string]*policy.Entity{
		"light.hall":    {ID: "light.hall", Live: true},
		"light.bedroom": {ID: "light.bedroom", Live: true},
		"switch.fan":    {ID: "switch.fan", Live: true},
	}}
)

const makerScopes = policy.DevicesRead | policy.DevicesWrite | policy.TokensWrite

// fixture is a store on a real database, with a clock that starts on a Monday at noon.
type fixture struct {
	*Store
	t   testing.TB
	now time.Time
}

func newFixture(t testing.TB) *fixture { return openFixture(t, storetest.Open(t)) }

func openFixture(t testing.TB, db *store.DB) *fixture {
	t.Helper()
	f := &fixture{t: t, now: time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)}
	log, err := audit.Open(t.Context(), db, audit.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if f.Store, err = Open(t.Context(), db, log, Options{Now: func() time.Time { return f.now }}); err != nil {
		t.Fatal(err)
	}
	return f
}

// holder is someone who has a token.
type holder struct {
	policy.Caller
	wire string
}

func (f *fixture) issue(by policy.Caller, spec Spec) holder {
	f.t.Helper()
	if spec.Name == "" {
		spec.Name = "Test"
	}
	issued, err := f.Create(f.t.Context(), by, spec)
	if err != nil {
		f.t.Fatal(err)
	}
	return holder{policy.Caller{Source: policy.SourceToken, ID: issued.Token.KeyID, Name: spec.Name, Address: here, Door: "api"}, issued.Wire}
}

func (f *fixture) present(wire string) (policy.Caller, error) {
	credential, err := f.Recognize(wire)
	if err != nil {
		return policy.Caller{}, err
	}
	return credential.Caller(f.now, here, time.UTC)
}

func (f *fixture) caller(h holder) policy.Caller {
	f.t.Helper()
	caller, err := f.present(h.wire)
	if err != nil {
		f.t.Fatal(err)
	}
	return caller
}

func (f *fixture) tryEdit(by policy.Caller, keyID string, edit func(*Spec)) (Token, error) {
	return f.Update(f.t.Context(), by, keyID, func(spec *Spec) []policy.Fault {
		edit(spec)
		return nil
	})
}

func (f *fixture) edit(keyID string, edit func(*Spec)) Token {
	f.t.Helper()
	t, err := f.tryEdit(operator, keyID, edit)
	if err != nil {
		f.t.Fatal(err)
	}
	return t
}

func (f *fixture) exec(query string, args ...any) {
	f.t.Helper()
	if err := f.db.Write(f.t.Context(), func(tx *sql.Tx) error {
		_, err := tx.Exec(query, args...)
		return err
	}); err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) rows(filter audit.Filter) []audit.Row {
	f.t.Helper()
	rows, _, err := f.audit.Query(f.t.Context(), filter)
	if err != nil {
		f.t.Fatal(err)
	}
	return rows
}

// verdict names an error in a word or two.
func verdict(err error) string {
	if e, ok := errors.AsType[*policy.Refusal](err); ok {
		return e.Code
	}
	if e, ok := errors.AsType[*Exceeds](err); ok {
		return "exceeds " + e.Faults[0].Field
	}
	if e, ok := errors.AsType[*Invalid](err); ok {
		return "invalid " + e.Faults[0].Field
	}
	for name, known := range map[string]error{
		"ok": nil, "unknown": ErrUnknown, "revoked": ErrRevoked, "expired": ErrExpired, "rotated": ErrRotated, "missing": ErrNotFound,
	} {
		if errors.Is(err, known) {
			return name
		}
	}
	return err.Error()
}

func (f *fixture) expect(what, wire, want string) {
	f.t.Helper()
	if _, err := f.present(wire); verdict(err) != want {
		f.t.Errorf("%s: %s, want %s", what, verdict(err), want)
	}
}

func schedule(t testing.TB, days ...string) policy.Schedule {
	s, faults := policy.NewSchedule([]policy.Window{{Days: days}})
	if faults != nil {
		t.Fatal(faults)
	}
	return s
}

func network(text string) []netip.Prefix { return []netip.Prefix{netip.MustParsePrefix(text)} }
