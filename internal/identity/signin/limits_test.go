package signin

import (
	"net/netip"
	"testing"
	"time"

	"latchkey/internal/identity/account"
)

func TestACrowdOfAddressesIsBoundedAndFreesNobody(t *testing.T) {
	limits, locked := newAddressLimits(time.Now), netip.MustParseAddr("192.0.2.1")
	for range maxFailures {
		_ = limits.settle(locked, account.Target{}, false)
	}
	address := netip.MustParseAddr("198.18.0.0")
	for range 5 * maxAddresses {
		address = address.Next()
		if err := limits.charge(address); err != nil {
			t.Fatalf("%s is shut out: %v", address, err)
		}
	}
	if len(limits.tallies) > maxAddresses || limits.check(locked, account.Target{}) == nil {
		t.Errorf("the table holds %d, and the locked address gets %v", len(limits.tallies), limits.check(locked, account.Target{}))
	}
}

func TestFailuresCountOnlyWithinTheWindow(t *testing.T) {
	for _, test := range []struct {
		name        string
		between, at time.Duration
		locked      bool
	}{
		{"close together", 3 * time.Minute, 14 * time.Minute, true},
		{"spread out", 4 * time.Minute, 0, false},
		{"the clock steps back a year", 0, -365 * 24 * time.Hour, false},
	} {
		now, address := time.Unix(1_800_000_000, 0), netip.MustParseAddr("192.0.2.1")
		limits := newAddressLimits(func() time.Time { return now })
		for range maxFailures {
			now = now.Add(test.between)
			_ = limits.settle(address, account.Target{}, false)
		}
		now = now.Add(test.at)
		if err := limits.check(address, account.Target{}); (err != nil) != test.locked {
			t.Errorf("%s: %v", test.name, err)
		}
	}
}
