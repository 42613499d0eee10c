package gateway

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"latchkey/internal/home/mirror"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
)

// How long a command waits for Core: for its list of places, and for what can only give a warning.
const (
	visitTimeout  = 10 * time.Second
	glanceTimeout = 3 * time.Second
)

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
	if err := d.visitCore(ctx, visitTimeout, func(*mirror.House) {}); err != nil {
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

// Doubts returns what in a token does nothing. It asks Core, if the settings say where that is,
// about what the remembered names cannot settle. Without an answer it gives what they do show.
func (d *Data) Doubts(ctx context.Context, spec token.Spec) []policy.Doubt {
	judge := func(h *policy.House, grant policy.Grant) []policy.Doubt {
		// Its places have just been resolved.
		return policy.Everything().Doubts(h, grant, func(policy.PlaceKind, string) bool { return true })
	}
	remembered := &policy.House{Entities: map[string]*policy.Entity{}}
	ids, err := d.Directory.Entities(ctx)
	for _, id := range ids {
		remembered.Entities[id] = &policy.Entity{ID: id}
	}
	doubts := judge(remembered, spec.Grant)
	asked := (len(doubts) > 0 || len(spec.Grant.Services) > 0) && d.cfg.HAURL != "" && d.cfg.HAToken != "" &&
		d.visitCore(ctx, glanceTimeout, func(house *mirror.House) { doubts = judge(&house.House, spec.Grant) }) == nil
	if !asked {
		doubts = slices.DeleteFunc(doubts, func(doubt policy.Doubt) bool {
			// The directory does not know where an entity is.
			return doubt.Code == policy.DoubtNoMatch && (err != nil || len(ids) == 0 || strings.Contains(doubt.Entry, ":"))
		})
		for i, doubt := range doubts {
			if doubt.Code == policy.DoubtNoMatch {
				doubts[i].Verdict = "matches nothing in Home Assistant's entity registry, as it was last seen."
			}
		}
	}
	return append(doubts, spec.Grant.ScopeDoubts(spec.HeldScopes())...)
}

// visitCore connects for just as long as it takes to fill the directory, and to look at the house.
func (d *Data) visitCore(ctx context.Context, timeout time.Duration, look func(*mirror.House)) error {
	m, err := d.newMirror()
	if err != nil {
		return err
	}
	defer background(ctx, m.Run)()
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	if m.WaitConnected(ctx) != nil {
		return fmt.Errorf("cannot get the list of places from Home Assistant at %s: %w", d.cfg.HAURL, cmp.Or(m.Trouble(), m.Core().Advise(ctx.Err())))
	}
	return m.Read(func(house *mirror.House) error {
		look(house)
		return nil
	})
}
