package query

import (
	"context"
	"maps"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

const readDetails = "read_details"

// whole builds a command from all the options. The door has checked that each is one that the command takes.
func (o Options) whole(commandType string) hass.Command {
	command := hass.Command{}
	maps.Copy(command, o)
	command["type"] = commandType
	return command
}

// AboutEntity answers a command that only reads about the entity named under
// key. Core is never asked about a hidden one, so it cannot answer otherwise than for a missing one.
func (r *Reader) AboutEntity(ctx context.Context, c policy.Caller, commandType, key string, options Options) (wire.Raw, error) {
	id, _ := options[key].(string)
	if parsed, ok := policy.ParseEntityID(id); ok {
		id = parsed
	}
	readable, err := guard.Read(r.guard, &c, func(house *mirror.House) ([]string, error) {
		return r.guard.KeepReadable(house, c, readDetails, []string{id}), nil
	})
	if err != nil {
		return nil, err
	}
	if len(readable) == 0 {
		return nil, homeerr.ErrNotFound
	}
	command := options.whole(commandType)
	command[key] = id
	reply, err := r.guard.Ask(ctx, c, command)
	return redact.Concealing(r.guard.MentionsFor(c))(reply), err
}

// A Listing says where a reply names the entity that each of its parts is about.
type Listing struct {
	// Under has the keys of the reply that hold lists. With none, the reply is itself the list.
	Under string
	// By is the key of the entity id in each row. With none, the list is an object by entity id.
	By string
}

// ListEntities answers a command that says something of each entity of a kind, for those that the caller may read.
func (r *Reader) ListEntities(ctx context.Context, c policy.Caller, commandType string, listing Listing, options Options) (wire.Raw, error) {
	reply, err := r.guard.Ask(ctx, c, options.whole(commandType))
	if err != nil || c.Access.ReadsAll() {
		return reply, err
	}
	readable, conceal := r.guard.ReaderFor(c), redact.Concealing(r.guard.MentionsFor(c))
	filter := func(list wire.Raw) wire.Raw {
		if listing.By != "" {
			return redact.Rows(list, listing.By, readable, conceal)
		}
		return membersOf(list, readable, conceal)
	}
	if listing.Under == "" {
		return filter(reply), nil
	}
	return redact.Shape{}.With(listing.Under, filter).Apply(reply), nil
}

// membersOf keeps the members whose name is that of something visible, each passed through filter.
func membersOf(object wire.Raw, visible func(id string) bool, filter func(wire.Raw) wire.Raw) wire.Raw {
	return wire.MapObject(object, func(id string, value wire.Raw) wire.Raw {
		if !visible(id) {
			return nil
		}
		return filter(value)
	})
}

// CalendarUpdates gives a calendar's events between the options' start and end, now and whenever they change.
func (r *Reader) CalendarUpdates(id string, options Options) Source {
	return r.entitySource("read_calendar", "calendar", id, options.command("calendar/event/subscribe", "start end"), "events")
}

// TimerUpdates gives the timers of a timer list, and then each change.
func (r *Reader) TimerUpdates(id string) Source {
	return r.entitySource(readDetails, "timer_list", id, hass.Command{"type": "timer_list/item/subscribe"}, "type timers event_type timer delta")
}

// FossilEnergy returns how much of the energy in some statistics was fossil, by the share that another holds.
func (r *Reader) FossilEnergy(ctx context.Context, c policy.Caller, ids []string, shareID string, options Options) (wire.Raw, error) {
	energy, err := r.askable(c, readStatistics, ids)
	if err != nil {
		return nil, err
	}
	share, err := r.askable(c, readStatistics, []string{shareID})
	if err != nil {
		return nil, err
	}
	command := options.command("energy/fossil_energy_consumption", "start_time end_time period")
	command["energy_statistic_ids"], command["co2_statistic_id"] = energy, share[0]
	return r.guard.Ask(ctx, c, command)
}
