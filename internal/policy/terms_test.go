package policy_test

import (
	"errors"
	"fmt"
	"net/netip"
	"testing"
	"time"

	"latchkey/internal/policy"
)

var mondayNoon = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)

func networksOf(t *testing.T, texts ...string) []netip.Prefix {
	t.Helper()
	networks, faults := policy.ParseNetworks(texts)
	if faults != nil {
		t.Fatal(faults)
	}
	return networks
}

func TestParseNetworks(t *testing.T) {
	for text, want := range map[string]string{
		"192.168.1.20":          "[192.168.1.20/32]",
		"192.168.1.20/24":       "[192.168.1.0/24]",
		"::ffff:10.1.2.3":       "[10.1.2.3/32]",
		"::ffff:10.1.2.3/104":   "[10.0.0.0/8]",
		"fe80::1%eth0":          "[fe80::1/128]",
		"fe80::1%eth0/64":       "[fe80::/64]",
		"":                      "[]",
		"home":                  "[]",
		"10.0.0.0/33":           "[]",
		"10.0.0.0/":             "[]",
		"010.0.0.1":             "[]",
		"::ffff:10.1.2.3/64":    "[]",
		"192.168.1.20:8124":     "[]",
		"192.168.1.0/255.0.0.0": "[]",
	} {
		networks, faults := policy.ParseNetworks([]string{text})
		if got := fmt.Sprint(networks); got != want || (len(faults) == 1) != (want == "[]") {
			t.Errorf("ParseNetworks(%q) = %s, %v; want %s", text, got, faults, want)
		}
	}
}

func TestTermsAdmit(t *testing.T) {
	home := networksOf(t, "192.168.1.0/24", "fe80::/64")
	for _, tt := range []struct {
		name  string
		terms policy.Terms
		from  string
		want  string
	}{
		{"no terms", policy.Terms{}, "203.0.113.9", ""},
		{"in the network", policy.Terms{Networks: home}, "192.168.1.7", ""},
		{"mapped into IPv6", policy.Terms{Networks: home}, "::ffff:192.168.1.7", ""},
		{"with a zone", policy.Terms{Networks: home}, "fe80::7%eth0", ""},
		{"outside it", policy.Terms{Networks: home}, "192.168.2.7", policy.CodeWrongNetwork},
		{"from its first moment", policy.Terms{NotBefore: mondayNoon}, "::1", ""},
		{"too early", policy.Terms{NotBefore: mondayNoon.Add(time.Microsecond)}, "::1", policy.CodeNotYetValid},
		{"on schedule", policy.Terms{Schedule: scheduleOf(t, "mon")}, "::1", ""},
		{"off schedule", policy.Terms{Schedule: scheduleOf(t, "tue")}, "::1", policy.CodeOffSchedule},
		{"an outsider is not told the hours", policy.Terms{Schedule: scheduleOf(t, "tue"), Networks: home}, "::1", policy.CodeWrongNetwork},
	} {
		t.Run(tt.name, func(t *testing.T) {
			err, got := tt.terms.Admit(mondayNoon, netip.MustParseAddr(tt.from), time.UTC), ""
			if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
				got = refusal.Code
			}
			if got != tt.want || (err == nil) != (tt.want == "") {
				t.Errorf("Admit = %v (%s), want %q", err, got, tt.want)
			}
		})
	}
}

func TestTermsNeedTheZoneOnlyForASchedule(t *testing.T) {
	var terms policy.Terms
	if err := terms.Admit(mondayNoon, netip.IPv6Loopback(), nil); err != nil {
		t.Errorf("without a schedule: %v", err)
	}
	terms.Schedule = scheduleOf(t, "mon")
	if err := terms.Admit(mondayNoon, netip.IPv6Loopback(), nil); !errors.Is(err, policy.ErrZoneUnknown) {
		t.Errorf("with a schedule: %v", err)
	}
}

func TestTermsCovers(t *testing.T) {
	past, soon, late := mondayNoon.Add(-time.Hour), mondayNoon.Add(time.Hour), mondayNoon.Add(2*time.Hour)
	wide, narrow := networksOf(t, "10.0.0.0/8"), networksOf(t, "10.0.0.0/24")
	for _, tt := range []struct {
		name        string
		wide, tight policy.Terms
	}{
		{"any expiry", policy.Terms{}, policy.Terms{ExpiresAt: soon}},
		{"an earlier expiry", policy.Terms{ExpiresAt: late}, policy.Terms{ExpiresAt: soon}},
		{"a later start", policy.Terms{NotBefore: past}, policy.Terms{NotBefore: soon}},
		{"a schedule", policy.Terms{}, policy.Terms{Schedule: scheduleOf(t, "mon")}},
		{"any network", policy.Terms{}, policy.Terms{Networks: wide}},
		{"a smaller network", policy.Terms{Networks: wide}, policy.Terms{Networks: narrow}},
		{"any rate limit", policy.Terms{}, policy.Terms{RateLimit: 10}},
		{"a lower rate limit", policy.Terms{RateLimit: 11}, policy.Terms{RateLimit: 10}},
	} {
		t.Run(tt.name, func(t *testing.T) {
			if !tt.wide.Covers(&tt.tight, mondayNoon) || !tt.tight.Covers(&tt.tight, mondayNoon) {
				t.Error("terms do not cover tighter or equal ones")
			}
			if tt.tight.Covers(&tt.wide, mondayNoon) {
				t.Error("terms cover wider ones")
			}
		})
	}
}

func TestTermsFaults(t *testing.T) {
	for _, tt := range []struct {
		terms policy.Terms
		field string
	}{
		{policy.Terms{NotBefore: mondayNoon, ExpiresAt: mondayNoon}, "not_before"},
		{policy.Terms{NotBefore: time.Date(1969, 1, 1, 0, 0, 0, 0, time.UTC)}, "not_before"},
		{policy.Terms{ExpiresAt: time.Date(9999, 12, 31, 23, 0, 0, 0, time.FixedZone("", -5*3600))}, "expires_at"},
		{policy.Terms{RateLimit: -1}, "rate_limit"},
	} {
		if faults := tt.terms.Faults(); len(faults) != 1 || faults[0].Field != tt.field {
			t.Errorf("%+v: faults = %v, want one in %s", tt.terms, faults, tt.field)
		}
	}
}
