package home

import (
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Services returns the services that the caller could call, as get_services gives them.
func (h *Home) Services(c policy.Caller) (wire.Raw, error) {
	return readAs(h, &c, func(house *mirror.House) (wire.Raw, error) {
		offered := offeredServices(house, c.Access)
		return wire.MapObject(house.ServiceList, func(domain string, services wire.Raw) wire.Raw {
			kept := wire.MapObject(services, func(name string, description wire.Raw) wire.Raw {
				if name = domain + "." + name; !offered[name] {
					return nil
				}
				// A script's fields may list entities, and Core's examples may happen to name one.
				return wire.Conceal(description, mayMention(house, c.Access))
			})
			if len(kept) == len("{}") {
				return nil
			}
			return kept
		}), nil
	})
}

func offeredServices(house *mirror.House, access *policy.Access) map[string]bool {
	offers, offered := access.Offers(&house.House, house.ReadableIDs(access)), map[string]bool{}
	for name := range house.Services {
		if offers(name) {
			offered[name] = true
		}
	}
	return offered
}
