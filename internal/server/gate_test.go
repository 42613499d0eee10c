package server_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

func on(day string) policy.Schedule {
	schedule, _ := policy.NewSchedule([]policy.Window{{Days: []string{day}}})
	return schedule
}

func networks(text string) []netip.Prefix { return []netip.Prefix{netip.MustParsePrefix(text)} }

func TestEveryGuardWithEveryCredential(t *testing.T) {
	f := newFixture(t)
	with := func(terms policy.Terms) []string {
		return []string{"Bearer " + f.issue(token.Spec{Scopes: policy.DevicesWrite, Terms: terms}).Wire}
	}
	good, revoked, rotated := f.issue(token.Spec{Scopes: policy.DevicesWrite}), f.issue(token.Spec{}), f.issue(token.Spec{})
	f.revoke(revoked.Token.KeyID)
	if _, err := f.tokens.Rotate(t.Context(), operator, rotated.Token.KeyID, 0); err != nil {
		t.Fatal(err)
	}
	const ok, bad = "200 token", "401 invalid_token"
	cases := []struct {
		name          string
		authorization []string
		// Where public or write is empty, it is as signedIn.
		signedIn, public, write string
	}{
		{"none", nil, "401 missing_credential", "200 anonymous", ""},
		{"good", []string{"Bearer " + good.Wire}, ok, "", ""},
		{"pasted", []string{"bEARER  \t" + good.Wire + "\u00a0"}, ok, "", ""},
		{"read only", []string{"Bearer " + f.issue(token.Spec{}).Wire}, ok, "", "403 missing_scope"},
		{"no scheme", []string{good.Wire}, bad, "", ""},
		{"no space", []string{"Bearer" + good.Wire}, bad, "", ""},
		{"another scheme", []string{"Basic " + good.Wire}, bad, "", ""},
		{"only the scheme", []string{"Bearer"}, bad, "", ""},
		{"twice", []string{"Bearer " + good.Wire, "Bearer " + good.Wire}, bad, "", ""},
		{"revoked", []string{"Bearer " + revoked.Wire}, "401 revoked", "", ""},
		{"revoked, wrong secret", []string{"Bearer " + revoked.Token.KeyID + good.Wire[11:]}, bad, "", ""},
		{"rotated", []string{"Bearer " + rotated.Wire}, "401 rotated", "", ""},
		{"expired", with(policy.Terms{ExpiresAt: mondayNoon.Add(time.Second)}), "401 expired", "", ""},
		{"early", with(policy.Terms{NotBefore: mondayNoon.Add(time.Hour)}), "403 not_yet_valid", "", ""},
		{"off schedule", with(policy.Terms{Schedule: on("tue")}), "403 off_schedule", "", ""},
		{"elsewhere", with(policy.Terms{Networks: networks("10.0.0.0/8")}), "403 wrong_network", "", ""},
		{"within its terms", with(policy.Terms{Schedule: on("mon"), Networks: networks("192.0.2.0/24")}), ok, "", ""},
	}
	f.elapsed.Add(int64(time.Second))
	for _, tt := range cases {
		for path, want := range map[string]string{"unguarded": "200 anonymous", "public": tt.public, "signed-in": "", "write": tt.write} {
			if want == "" {
				want = tt.signedIn
			}
			w := f.get("/api/"+path, tt.authorization...)
			if got := answer(w); got != want || (w.Header().Get("WWW-Authenticate") != "") != (w.Code == http.StatusUnauthorized) {
				t.Errorf("%s on %s: %s %v, want %s", tt.name, path, got, w.Header(), want)
			}
		}
	}
}

func TestGateAuditsRefusalsAndCountsReads(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{})
	keyID := issued.Token.KeyID
	for range 3 {
		f.get("/api/signed-in", "Bearer "+issued.Wire)
		f.get("/api/write?code=1234", "Bearer "+issued.Wire)
		f.get("/api/signed-in", "Bearer "+keyID+"."+strings.Repeat("f", 32))
		f.get("/api/signed-in")
	}
	actor := audit.Actor{Source: "token", ID: keyID, Name: "Tablet", Address: "192.0.2.1"}
	want := map[string]audit.Entry{
		"missing_scope":      {Actor: actor, Action: "request", Subject: "GET /api/write", MissingValue: "devices:write"},
		"invalid_token":      {Actor: actor, Action: "authenticate", Subject: "GET /api/signed-in"},
		"missing_credential": {Actor: audit.Actor{Source: "anonymous", Address: "192.0.2.1"}, Action: "authenticate", Subject: "GET /api/signed-in"},
	}
	rows := f.refusals()
	for _, row := range rows {
		w := want[row.Code]
		if row.Count != 3 || row.Door != "test" || row.Actor != w.Actor || row.Action != w.Action || row.Subject != w.Subject || row.MissingValue != w.MissingValue {
			t.Errorf("on record: %+v, want %+v", row, w)
		}
	}
	reads, err := f.audit.Reads(t.Context(), "", time.Time{}, time.Time{})
	if err != nil || len(rows) != 3 || len(reads) != 1 || reads[0].ActorID != keyID || reads[0].Count != 3 {
		t.Errorf("%d refusals; reads %+v, %v", len(rows), reads, err)
	}
}

func TestAWrongSecretIsNoUse(t *testing.T) {
	f := newFixture(t)
	issued := f.issue(token.Spec{Terms: policy.Terms{RateLimit: 1}})
	f.get("/api/signed-in", "Bearer "+issued.Token.KeyID+"."+strings.Repeat("f", 32))
	if got, _ := f.tokens.Get(operator, issued.Token.KeyID); !got.LastUsedAt.IsZero() {
		t.Errorf("last used at %s", got.LastUsedAt)
	}
	if got := answer(f.get("/api/signed-in", "Bearer "+issued.Wire)); got != "200 token" {
		t.Errorf("its one request: %s", got)
	}
	if got, _ := f.tokens.Get(operator, issued.Token.KeyID); !got.LastUsedAt.Equal(mondayNoon) {
		t.Errorf("last used at %s", got.LastUsedAt)
	}
}

func TestRateLimit(t *testing.T) {
	f := newFixture(t)
	bearer := "Bearer " + f.issue(token.Spec{Terms: policy.Terms{RateLimit: 2}}).Wire
	for i, step := range []struct {
		wait time.Duration
		want string
	}{{0, "200 token"}, {0, "200 token"}, {0, "429 rate_limited30"}, {28500 * time.Millisecond, "429 rate_limited2"}, {2 * time.Second, "200 token"}} {
		f.elapsed.Add(int64(step.wait))
		if w := f.get("/api/signed-in", bearer); answer(w)+w.Header().Get("Retry-After") != step.want {
			t.Errorf("request %d: %s %v, want %s", i, answer(w), w.Header(), step.want)
		}
	}
	if rows := f.refusals(); len(rows) != 1 || rows[0].Code != "rate_limited" || rows[0].Count != 2 {
		t.Errorf("on record: %+v", rows)
	}
}

func TestScheduleWaitsForTheTimeZone(t *testing.T) {
	f := newFixture(t)
	bearer := "Bearer " + f.issue(token.Spec{Terms: policy.Terms{Schedule: on("tue")}}).Wire
	f.zone.Store(nil)
	if w := f.get("/api/signed-in", bearer); answer(w) != "503 unavailable" || w.Header().Get("Retry-After") == "" {
		t.Errorf("without a zone: %s %v", answer(w), w.Header())
	}
	f.zone.Store(time.FixedZone("", 13*3600))
	if got := answer(f.get("/api/signed-in", bearer)); got != "200 token" {
		t.Errorf("where it is Tuesday: %s", got)
	}
}

func TestRouteNeedsAGuardAndOneHandler(t *testing.T) {
	f := newFixture(t)
	before := len(f.Routes())
	for path, guard := range map[string]server.Guard{"/api/new": {}, "/api/write": server.Public} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s was registered", path)
				}
			}()
			f.door.Handle(http.MethodGet, path, guard, nil)
		}()
	}
	if after := len(f.Routes()); before != 6 || after != before {
		t.Errorf("%d routes, and then %d", before, after)
	}
}

// BenchmarkGate compares a guarded route with the same reply from net/http alone.
func BenchmarkGate(b *testing.B) {
	f := newFixture(b, func(o *server.Options) { o.Logger = slog.New(slog.DiscardHandler) })
	f.door.Handle(http.MethodGet, "/api/states/:id", server.Needs(policy.DevicesRead), func(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
		return server.SendStatus(w, http.StatusOK)
	})
	r := httptest.NewRequest(http.MethodGet, "/api/states/light.hall", nil)
	r.Header.Set("Authorization", "Bearer "+f.issue(token.Spec{}).Wire)
	bare := http.NewServeMux()
	bare.HandleFunc("GET /api/states/{id}", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusOK) })
	for name, handler := range map[string]http.Handler{"gate": f, "bare": bare} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				w := httptest.NewRecorder()
				if handler.ServeHTTP(w, r); w.Code != http.StatusOK {
					b.Fatal(w.Code)
				}
			}
		})
	}
}
