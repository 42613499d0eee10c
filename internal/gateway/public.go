package gateway

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync/atomic"

	"latchkey/internal/config"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// publicGrant is the setting public_grant, as it resolves in the home of the moment.
type publicGrant struct {
	resolved policy.Grant
	access   atomic.Pointer[policy.Access]
	fault    atomic.Pointer[string]
}

// onCatalog runs before changed registries take effect.
func (d *Data) onCatalog(ctx context.Context, catalog mirror.Catalog) error {
	defer d.changed.Raise() // For the public grant, and the time zone of schedules.
	if len(d.cfg.PublicGrant.Read) > 0 {
		if fault := d.public.resolve(d.cfg.PublicGrant, catalog); fault != "" {
			d.logger.Warn(fault)
		}
	}
	return d.Directory.Save(ctx, catalog)
}

// start opens a grant that holds nothing yet, so that callers hear of an outage and not of a missing token.
func (p *publicGrant) start(asked policy.Grant) {
	if len(asked.Read) > 0 {
		p.access.Store(policy.Compile(policy.Grant{}))
	}
}

// resolve returns a fault when it is new. A setting cannot follow a rename, so
// all is closed while a denied id names nothing: the entity may have another by now.
func (p *publicGrant) resolve(asked policy.Grant, catalog mirror.Catalog) (newFault string) {
	grant, faults := asked.Normalize(func(kind policy.PlaceKind, text string) (string, error) {
		return policy.FindPlace(kind, text, catalog.Places[kind])
	})
	registered := slices.Collect(maps.Values(catalog.Entities))
	for i, entry := range grant.Deny {
		if policy.IsEntityID(entry) && !slices.Contains(registered, entry) {
			faults = append(faults, policy.Fault{Field: fmt.Sprintf("deny[%d]", i), Reason: entry + " is not in the entity registry; correct it, or use a glob"})
		}
	}
	fault := ""
	if len(faults) > 0 {
		grant, fault = policy.Grant{}, fmt.Sprintf("public_grant shows nothing until this is mended: %s: %s.", faults[0].Field, faults[0].Reason)
	}
	if !reflect.DeepEqual(grant, p.resolved) {
		p.resolved = grant
		p.access.Store(policy.Compile(grant))
	}
	if before := p.fault.Swap(&fault); before != nil && *before == fault {
		return ""
	}
	return fault
}

// endpointsOf returns the setting endpoint_access, or every fault in it.
func endpointsOf(cfg config.Config) (endpoints []policy.Endpoint, err error) {
	for _, entry := range cfg.EndpointAccess {
		if fault := policy.CheckEndpointPrefix(entry.Prefix); fault != nil {
			err = errors.Join(err, fmt.Errorf("endpoint_access has %q: %w", entry.Prefix, fault))
		}
		endpoints = append(endpoints, policy.Endpoint(entry))
	}
	return endpoints, err
}
