package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"unicode/utf8"

	"latchkey/internal/gateway/logging"
	"latchkey/internal/policy"
)

// The values of [Config.AuthStrategy].
const (
	StrategyLocal   = "local"
	StrategyIngress = "ha-ingress"
	StrategyNone    = "none"
)

const minKeyLength = 32

// TrustedNetwork gives a role to requests that come from Prefix with no credential.
type TrustedNetwork struct {
	Prefix netip.Prefix
	Role   policy.Role
}

// UnmarshalText reads "RANGE", which means admin, or "RANGE=ROLE".
func (n *TrustedNetwork) UnmarshalText(text []byte) (err error) {
	network, role, named := strings.Cut(string(text), "=")
	if n.Prefix, err = parseNetwork(trim(network)); err != nil {
		return errors.New("use addresses or ranges such as 192.168.1.0/24 or 192.168.1.0/24=readonly, with commas between them")
	}
	if !named {
		role = string(policy.RoleAdmin)
	}
	if n.Role, err = policy.ParseRole(trim(role)); err != nil {
		return errors.New("after the \"=\", use admin, user, readonly or guest")
	}
	return nil
}

func parseKey(text string) (string, error) {
	if utf8.RuneCountInString(text) < minKeyLength {
		return "", fmt.Errorf("use %d characters or more, or leave it out to have one made", minKeyLength)
	}
	return text, nil
}

// settleStrategy puts the strategy in its normal form. A slip of the pen gives
// the strictest one, and so never lets more people in.
func (l *loader) settleStrategy(c *Config) {
	given := c.AuthStrategy
	switch c.AuthStrategy = strings.ToLower(given); c.AuthStrategy {
	case StrategyLocal, StrategyIngress:
	case StrategyNone:
		l.confineToLoopback(c)
	default:
		if mayBeSecret(given) {
			given = "[masked]"
		}
		c.AuthStrategy = StrategyLocal
		c.Warnings = append(c.Warnings, logging.Mask(fmt.Sprintf("auth_strategy (%s) is %s, which is unknown, so it is taken as local: use local, ha-ingress or none",
			l.inputs["auth_strategy"].origin, strconv.Quote(given))))
	}
}

func (l *loader) confineToLoopback(c *Config) {
	in, given := l.inputs["listen"]
	if !given {
		c.Listen = "127.0.0.1:8124"
	}
	host, _, err := net.SplitHostPort(c.Listen)
	if err != nil {
		return // Already reported.
	}
	address, _ := netip.ParseAddr(host)
	if !address.IsLoopback() && !strings.EqualFold(host, "localhost") && !c.ForceNoAuth {
		l.fault("listen (%s) is %q, but auth_strategy none makes an admin of anyone who can connect: "+
			"listen on loopback, such as 127.0.0.1:8124, or set force_no_auth", in.origin, c.Listen)
	}
}
