package ration

import (
	"net/netip"
	"testing"
	"time"
)

func TestEachAddressHasItsOwnLimit(t *testing.T) {
	const burst = 60
	limits, now := New(time.Second/2, burst), time.Now()
	allowed := func(address string) (count int) {
		for limits.Take(netip.MustParseAddr(address), now) == 0 {
			count++
		}
		return count
	}
	for _, c := range []struct {
		wait    time.Duration
		address string
		want    int
	}{
		{0, "192.0.2.1", burst},
		{0, "192.0.2.2", burst},
		{time.Second, "192.0.2.1", 2},
		{0, "2001:db8::1", burst},
		{0, "2001:db8::2", 0},
		{0, "2001:db8:0:1::1", burst},
	} {
		if now = now.Add(c.wait); allowed(c.address) != c.want {
			t.Errorf("%s: want %d calls", c.address, c.want)
		}
	}

	for i := range 2 * maxNetworks {
		limits.Take(netip.AddrFrom4([4]byte{198, 18, byte(i >> 8), byte(i)}), now)
	}
	crowded := len(limits.byNetwork)
	now = now.Add(2 * time.Minute)
	if got := allowed("192.0.2.3"); crowded > maxNetworks+1 || len(limits.byNetwork) != 1 || got != burst {
		t.Errorf("it held %d senders and then %d, and allowed %d calls", crowded, len(limits.byNetwork), got)
	}
}
