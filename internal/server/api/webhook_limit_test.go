package api

import (
	"net/netip"
	"testing"
	"time"
)

func TestSenderLimits(t *testing.T) {
	limits, now := newSenderLimits(sendsPerMinute, sendBurst), time.Now()
	allowed := func(address string) (count int) {
		for limits.allow(netip.MustParseAddr(address), now) {
			count++
		}
		return count
	}
	for _, c := range []struct {
		wait    time.Duration
		address string
		want    int
	}{
		{0, "192.0.2.1", sendBurst},
		{0, "192.0.2.2", sendBurst},
		{time.Second, "192.0.2.1", 2},
		{0, "2001:db8::1", sendBurst},
		{0, "2001:db8::2", 0},
		{0, "2001:db8:0:1::1", sendBurst},
	} {
		if now = now.Add(c.wait); allowed(c.address) != c.want {
			t.Errorf("%s: want %d calls", c.address, c.want)
		}
	}

	for i := range 2 * maxSenders {
		limits.allow(netip.AddrFrom4([4]byte{198, 18, byte(i >> 8), byte(i)}), now)
	}
	crowded := len(limits.byNetwork)
	now = now.Add(2 * time.Minute)
	if got := allowed("192.0.2.3"); crowded > maxSenders+1 || len(limits.byNetwork) != 1 || got != sendBurst {
		t.Errorf("it held %d senders and then %d, and allowed %d calls", crowded, len(limits.byNetwork), got)
	}
}
