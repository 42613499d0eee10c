package policy

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"latchkey/internal/problem"
)

// The codes of a right secret that is used outside its terms.
const (
	CodeNotYetValid  = "not_yet_valid"
	CodeOffSchedule  = "off_schedule"
	CodeWrongNetwork = "wrong_network"
)

const (
	maxNetworks  = 100
	maxRateLimit = 100_000_000
)

// ErrZoneUnknown means that a schedule cannot be judged yet.
var ErrZoneUnknown = problem.New(problem.Unavailable, "zone_unknown", "This key has a schedule, and Home Assistant has not told its time zone yet, or the clock is behind.").RetryIn(5 * time.Second).
	Because("the home's time of day is not known yet")

// Terms say when, from where and how often a key works. A zero field sets no bound.
type Terms struct {
	NotBefore, ExpiresAt time.Time
	Schedule             Schedule
	Networks             []netip.Prefix
	// RateLimit is in requests a minute, all of which may come at once.
	RateLimit int
}

// ExpiredAt reports whether the terms have run out.
func (t *Terms) ExpiredAt(now time.Time) bool {
	return !t.ExpiresAt.IsZero() && !now.Before(t.ExpiresAt)
}

// Admit judges the networks, not_before and the schedule. It returns a *Refusal,
// or [ErrZoneUnknown] when there is a schedule and zone is nil. The networks
// come first, so that the hours are told only to someone in the right place.
func (t *Terms) Admit(now time.Time, from netip.Addr, zone *time.Location) error {
	switch {
	case len(t.Networks) > 0 && !InNetworks(t.Networks, from):
		return refuse(CodeWrongNetwork, "This key does not work from the address %s.", PlainAddress(from))
	case now.Before(t.NotBefore):
		r := refuse(CodeNotYetValid, "This key is not valid before %s.", t.NotBefore.UTC().Format(time.RFC3339))
		r.NotBefore = t.NotBefore.UTC()
		return r
	case t.Schedule.Always():
		return nil
	case zone == nil:
		return ErrZoneUnknown
	case !t.Schedule.OpenAt(now.In(zone)):
		r := refuse(CodeOffSchedule, "This key is outside its schedule (%s).", t.Schedule)
		r.NotBefore = t.Schedule.NextOpening(now.In(zone)).UTC()
		return r
	}
	return nil
}

// Covers reports whether t allows all that other allows, from now on.
func (t *Terms) Covers(other *Terms, now time.Time) bool {
	outside := func(inner netip.Prefix) bool {
		return !slices.ContainsFunc(t.Networks, func(outer netip.Prefix) bool {
			return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
		})
	}
	return (!t.NotBefore.After(now) || !t.NotBefore.After(other.NotBefore)) &&
		(t.ExpiresAt.IsZero() || other.ExpiredAt(t.ExpiresAt)) &&
		t.Schedule.Covers(other.Schedule) &&
		(len(t.Networks) == 0 || len(other.Networks) > 0 && !slices.ContainsFunc(other.Networks, outside)) &&
		(t.RateLimit == 0 || other.RateLimit > 0 && other.RateLimit <= t.RateLimit)
}

// Faults returns what is wrong with the times and the rate limit.
func (t *Terms) Faults() []Fault {
	var faults []Fault
	checkYear := func(field string, at time.Time) {
		if year := at.UTC().Year(); !at.IsZero() && (year < 1970 || year > 9999) {
			faults = append(faults, Fault{field, "the year must be from 1970 to 9999"})
		}
	}
	checkYear("not_before", t.NotBefore)
	checkYear("expires_at", t.ExpiresAt)
	if !t.NotBefore.IsZero() && t.ExpiredAt(t.NotBefore) {
		faults = append(faults, Fault{"not_before", "the key would expire before it starts to work"})
	}
	if t.RateLimit < 0 || t.RateLimit > maxRateLimit {
		faults = append(faults, Fault{"rate_limit", fmt.Sprintf("a rate limit is 1 to %d requests a minute", maxRateLimit)})
	}
	return faults
}

// ParseNetworks reads CIDRs and single addresses, without repeats. It reports every fault.
func ParseNetworks(texts []string) ([]netip.Prefix, []Fault) {
	if len(texts) > maxNetworks {
		return nil, []Fault{{"networks", fmt.Sprintf("a key may have %d networks", maxNetworks)}}
	}
	var networks []netip.Prefix
	var faults []Fault
	for i, text := range texts {
		network, ok := parseNetwork(strings.TrimSpace(text))
		if !ok {
			reason := fmt.Sprintf("%q is not an address (192.168.1.20) or a network (192.168.1.0/24)", text)
			faults = append(faults, Fault{fmt.Sprintf("networks[%d]", i), reason})
		} else if !slices.Contains(networks, network) {
			networks = append(networks, network)
		}
	}
	return networks, faults
}

func parseNetwork(text string) (netip.Prefix, bool) {
	host, bits, hasBits := strings.Cut(text, "/")
	address, err := netip.ParseAddr(host)
	if err != nil {
		return netip.Prefix{}, false
	}
	network := netip.PrefixFrom(address, address.BitLen())
	if hasBits {
		if network, err = netip.ParsePrefix(address.WithZone("").String() + "/" + bits); err != nil {
			return netip.Prefix{}, false
		}
	}
	if address.Is4In6() {
		network = netip.PrefixFrom(address.Unmap(), network.Bits()-96)
	}
	return network.Masked(), network.IsValid()
}

// PlainAddress drops the zone, and the IPv6 wrapping of an IPv4 address.
func PlainAddress(address netip.Addr) netip.Addr { return address.WithZone("").Unmap() }

// InNetworks reports whether one of the networks holds the address.
func InNetworks(networks []netip.Prefix, address netip.Addr) bool {
	address = PlainAddress(address)
	return slices.ContainsFunc(networks, func(network netip.Prefix) bool { return network.Contains(address) })
}
