package query

import (
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Services returns the services that the caller could call, as get_services gives them.
func (r *Reader) Services(c policy.Caller) (wire.Raw, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) (wire.Raw, error) {
		offered := redact.OfferedServices(house, c.Access)
		return wire.MapObject(house.ServiceList, func(domain string, services wire.Raw) wire.Raw {
			kept := wire.MapObject(services, func(name string, description wire.Raw) wire.Raw {
				if name = domain + "." + name; !offered[name] {
					return nil
				}
				// A script's fields may list entities, and Core's examples may happen to name one.
				return wire.Conceal(description, redact.MayMention(house, c.Access))
			})
			if len(kept) == len("{}") {
				return nil
			}
			return kept
		}), nil
	})
}
