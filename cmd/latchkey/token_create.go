package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/policy/preset"
)

// Only scopes and networks are split at commas: a name or a template may hold one.
type tokenCreateCommand struct {
	Name   string  `required:"" placeholder:"NAME" help:"What the token is for."`
	Preset *string `placeholder:"ID" help:"Start from what a client needs: wall-tablet, node-red, appdaemon, homepage, sensor-push, ai-agent or guest."`

	Read     []string `group:"Grant" sep:"none" placeholder:"SELECTOR" help:"Entities it may see, such as 'sensor.*' or 'area:Kitchen'. Each of these flags can be repeated."`
	Control  []string `group:"Grant" sep:"none" placeholder:"SELECTOR" help:"Entities it may see and operate, such as 'area:kitchen & light.*', or whole_home."`
	Deny     []string `group:"Grant" sep:"none" placeholder:"SELECTOR" help:"Entities to leave out, whatever else matches."`
	Set      []string `group:"Grant" sep:"none" placeholder:"SELECTOR" help:"Entities whose state record it may write."`
	Service  []string `group:"Grant" sep:"none" placeholder:"NAME" help:"A service without an entity target that it may call."`
	Event    []string `group:"Grant" sep:"none" placeholder:"TYPE" help:"A custom event that it may hear."`
	Fire     []string `group:"Grant" sep:"none" placeholder:"TYPE" help:"A custom event that it may fire."`
	Template []string `group:"Grant" sep:"none" placeholder:"TEXT" help:"An exact template that it may render."`
	Endpoint []string `group:"Grant" sep:"none" placeholder:"PREFIX" help:"An entry of endpoint_access that it may use."`
	Tenant   *string  `group:"Grant" placeholder:"SLUG" help:"A tenant to confine it to. With it, whole_home means all of the tenant."`
	Scope    []string `group:"Grant" sep:"none" placeholder:"SCOPE" help:"Its scopes, such as tokens:write (default: the device scopes that the grant needs)."`

	Expires   *string  `group:"Terms" placeholder:"WHEN" help:"When it stops working: 30d, 2027-03-01, '2027-03-01 11:00' or an RFC 3339 time (default: never)."`
	NotBefore *string  `group:"Terms" placeholder:"WHEN" help:"When it starts to work, written like --expires."`
	Schedule  []string `group:"Terms" sep:"none" placeholder:"WINDOW" help:"Hours in which it works, such as 'mon-fri 08:00-18:00', in the home's time zone."`
	Network   []string `group:"Terms" sep:"none" placeholder:"CIDR" help:"An address or range from which it works."`
	RateLimit *int     `group:"Terms" placeholder:"N" help:"Most requests a minute."`

	ReportAdmin bool `help:"Tell clients that they are administrators, as Node-RED needs. It grants nothing."`
	config.Flags
}

func (c *tokenCreateCommand) Run(ctx context.Context) error {
	var from preset.Preset
	if c.Preset != nil {
		var err error
		if from, err = preset.Find(*c.Preset); err != nil {
			return flagFaults([]policy.Fault{{Field: "preset", Reason: err.Error()}})
		}
	}
	return withData(ctx, c.Flags, func(data *gateway.Data, dir string) error {
		resolved, err := data.Resolve(ctx, from.Fill(policy.Grant{
			Read: c.Read, Control: c.Control, Deny: c.Deny, Set: c.Set,
			Services: c.Service, Events: c.Event, Fire: c.Fire, Templates: c.Template, Endpoints: c.Endpoint,
		}))
		if err != nil {
			return err
		}
		for _, warning := range resolved.Warnings {
			say("warning: %s", warning)
		}
		zone := homeZone(data)
		spec, faults := c.spec(from, resolved.Grant, data.Tokens.Now().In(zone))
		if faults = slices.Concat(resolved.Faults, faults, data.Tokens.Faults(spec)); len(faults) > 0 {
			return flagFaults(faults)
		}
		issued, err := data.Tokens.Create(ctx, gateway.Operator(), spec)
		if invalid, ok := errors.AsType[*token.Invalid](err); ok {
			return flagFaults(invalid.Faults)
		} else if err != nil {
			return err
		}
		if _, err := fmt.Println(issued.Wire); err != nil {
			return fmt.Errorf("%s was made, but its secret could not be printed; revoke it: %w", issued.Token.KeyID, err)
		}
		say("Made %s in %s. Grant: %s. Expires: %s. The token is shown only this once.",
			issued.Token.KeyID, dir, describeReach(issued.Token), showTime(spec.Terms.ExpiresAt, zone))
		for _, doubt := range data.Doubts(ctx, issued.Token.Spec) {
			say("warning: --%s: %s", flagOf(doubt.Field), doubt)
		}
		if from.Caution != "" && c.Set == nil && c.Template == nil {
			say("%s", from.Caution)
		}
		return nil
	})
}

// spec reads the flags other than the grant's. now is in the home's time zone.
func (c *tokenCreateCommand) spec(from preset.Preset, grant policy.Grant, now time.Time) (spec token.Spec, faults []policy.Fault) {
	note := func(field string, err error) {
		if err != nil {
			faults = append(faults, policy.Fault{Field: field, Reason: err.Error()})
		}
	}
	spec = token.Spec{Name: c.Name, Grant: grant}
	if c.Tenant != nil {
		// A script's unset variable must not lift the bound.
		if spec.Tenant = *c.Tenant; spec.Tenant == "" {
			faults = append(faults, policy.Fault{Field: "tenant", Reason: "name a tenant's slug, or leave the flag out for none"})
		}
	}
	var err error
	spec.Scopes, err = policy.ParseScopes(splitAtCommas(c.Scope))
	note("scopes", err)
	spec.Terms.ExpiresAt, err = parseWhen(c.Expires, now)
	note("expires_at", err)
	spec.Terms.NotBefore, err = parseWhen(c.NotBefore, now)
	note("not_before", err)
	defaults := token.SpecFrom(from, now, spec.Terms.NotBefore)
	spec.Preset, spec.ReportAdmin, spec.Terms.RateLimit = defaults.Preset, c.ReportAdmin || defaults.ReportAdmin, defaults.Terms.RateLimit
	if c.Expires == nil {
		spec.Terms.ExpiresAt = defaults.Terms.ExpiresAt
	}
	if c.RateLimit != nil {
		if spec.Terms.RateLimit = *c.RateLimit; *c.RateLimit == 0 {
			faults = append(faults, policy.Fault{Field: "rate_limit", Reason: "a rate limit is at least 1; leave the flag out for none"})
		}
	}

	var windows []policy.Window
	for _, text := range c.Schedule {
		window, err := policy.ParseWindow(text)
		note("schedule", err)
		windows = append(windows, window)
	}
	var scheduleFaults, networkFaults []policy.Fault
	spec.Terms.Schedule, scheduleFaults = policy.NewSchedule(windows)
	spec.Terms.Networks, networkFaults = policy.ParseNetworks(splitAtCommas(c.Network))
	return spec, slices.Concat(faults, scheduleFaults, networkFaults)
}

// splitAtCommas keeps an empty value. kong would drop it, and a script's unset
// variable would then lift a bound.
func splitAtCommas(values []string) (parts []string) {
	for _, value := range values {
		parts = append(parts, strings.Split(value, ",")...)
	}
	return parts
}

// parseWhen reads a duration from now, or a time. A date means its first moment,
// and a time without an offset is in now's zone.
func parseWhen(flag *string, now time.Time) (time.Time, error) {
	if flag == nil {
		return time.Time{}, nil
	}
	text := strings.TrimSpace(*flag)
	if span, err := config.ParseDuration(text); err == nil {
		return now.Add(span), nil
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04", time.DateOnly} {
		if t, err := time.ParseInLocation(layout, strings.Replace(text, " ", "T", 1), now.Location()); err == nil && !t.IsZero() {
			return t, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a duration (30d, 12h), a date (2027-03-01) or a time (2027-03-01T11:00:00Z)", text)
}

// flagOf returns the flag for a field such as grant.services[0].
func flagOf(field string) string {
	flags := map[string]string{
		"services": "service", "events": "event", "templates": "template", "endpoints": "endpoint", "scopes": "scope", "networks": "network",
		"expires_at": "expires", "not_before": "not-before", "rate_limit": "rate-limit",
	}
	name, _, _ := strings.Cut(strings.TrimPrefix(field, "grant."), "[")
	return cmp.Or(flags[name], name)
}

// flagFaults returns an error that names each fault by its flag.
func flagFaults(faults []policy.Fault) error {
	lines := make([]string, len(faults))
	for i, fault := range faults {
		lines[i] = fmt.Sprintf("--%s: %s", flagOf(fault.Field), fault.Reason)
	}
	return fmt.Errorf("no token was made:\n  %s", strings.Join(lines, "\n  "))
}
