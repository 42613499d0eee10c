package gateway

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"time"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// visitTimeout is how long a command waits for Core's list of places.
const visitTimeout = 10 * time.Second

var (
	placeIDPattern  = regexp.MustCompile(`^[a-z0-9_]+$`)
	deviceIDPattern = regexp.MustCompile(`^[0-9a-f]{32}$`)
)

// Resolved is a normalized grant, and what to tell the person who wrote it.
type Resolved struct {
	Grant    policy.Grant
	Faults   []policy.Fault
	Warnings []string
}

// Resolve normalizes a grant with the places as last seen. If one is missing and
// the settings say where Core is, it asks Core and tries again. If the home has
// never been seen, it takes what is shaped like an id on trust.
func (d *Data) Resolve(ctx context.Context, grant policy.Grant) (Resolved, error) {
	resolved, sure, err := d.resolveOffline(ctx, grant)
	if err != nil || sure || d.cfg.HAURL == "" || d.cfg.HAToken == "" {
		return resolved, err
	}
	if err := d.visitCore(ctx); err != nil {
		resolved.Warnings = slices.Insert(resolved.Warnings, 0, err.Error())
		return resolved, ctx.Err()
	}
	resolved, _, err = d.resolveOffline(ctx, grant)
	return resolved, err
}

// resolveOffline is sure when the directory knew every place.
func (d *Data) resolveOffline(ctx context.Context, grant policy.Grant) (resolved Resolved, sure bool, err error) {
	lookUp, known, err := d.Directory.Resolver(ctx)
	if err != nil {
		return Resolved{}, false, err
	}
	sure = true
	resolved.Grant, resolved.Faults = grant.Normalize(func(kind policy.PlaceKind, idOrName string) (string, error) {
		if known {
			id, err := lookUp(kind, idOrName)
			if err != nil {
				sure = false
				return "", fmt.Errorf("%q: %w", idOrName, err)
			}
			return id, nil
		}
		sure = false
		if !placeIDPattern.MatchString(idOrName) || kind == policy.Device && !deviceIDPattern.MatchString(idOrName) {
			return "", fmt.Errorf("the %s %q cannot be looked up, since Latchkey has not seen Home Assistant yet: "+
				"set ha_url and ha_token, or start latchkey serve first, or give its id", kind, idOrName)
		}
		warning := fmt.Sprintf("Latchkey has not seen Home Assistant yet, so %q is taken as the %s's id without a check", idOrName, kind)
		if !slices.Contains(resolved.Warnings, warning) {
			resolved.Warnings = append(resolved.Warnings, warning)
		}
		return idOrName, nil
	})
	resolved.Faults = token.GrantFaults(resolved.Faults)
	return resolved, sure, nil
}

// visitCore connects for just as long as it takes to fill the directory.
func (d *Data) visitCore(ctx context.Context) error {
	m, err := d.newMirror()
	if err != nil {
		return err
	}
	defer background(ctx, m.Run)()
	ctx, cancel := context.WithTimeout(ctx, visitTimeout)
	defer cancel()
	if m.WaitConnected(ctx) != nil {
		return fmt.Errorf("cannot get the list of places from Home Assistant at %s: %w", d.cfg.HAURL, cmp.Or(m.Trouble(), m.Core().Advise(ctx.Err())))
	}
	return nil
}
