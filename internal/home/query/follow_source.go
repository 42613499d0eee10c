package query

import (
	"context"
	"errors"
	"math"
	"strconv"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// position is the latest time that a stream has reported, in epoch seconds.
type position float64

func (p *position) pass(seconds wire.Raw) wire.Raw {
	if at, err := strconv.ParseFloat(string(seconds), 64); err == nil {
		*p = max(*p, position(at))
	}
	return seconds
}

// resume makes a command go on after p, and reports whether the stream had begun.
func (p *position) resume(command hass.Command) bool {
	if *p > 0 {
		command["start_time"] = time.UnixMicro(int64(math.Round(float64(*p)*1e6)) + 1).UTC().Format(time.RFC3339Nano)
	}
	return *p > 0
}

// HistoryStream gives past states by entity id, and then new ones.
func (r *Reader) HistoryStream(ids []string, options Options) Source {
	var at position
	return Source{
		command: func(c policy.Caller) (command hass.Command, err error) {
			command = options.command("history/stream", historyOptions)
			if at.resume(command) {
				command["include_start_time_state"] = false
			}
			command["entity_ids"], err = r.askable(c, "read_history", ids)
			return command, err
		},
		filter: func(c policy.Caller, event wire.Raw) wire.Raw {
			states := r.redactHistory(c, wire.Member(event, "states"))
			for _, rows := range wire.Members(states) {
				for row := range wire.Items(rows) {
					at.pass(wire.Member(row, "lu"))
				}
			}
			return streamEvent(event, "states", states, redact.Keeping("start_time").With("end_time", at.pass))
		},
	}
}

// LogbookStream gives the logbook, and then its new rows.
func (r *Reader) LogbookStream(ids, devices []string, options Options) Source {
	var (
		at    position
		start wire.Raw
	)
	return Source{
		command: func(c policy.Caller) (hass.Command, error) {
			command := options.command("logbook/event_stream", "start_time end_time")
			at.resume(command)
			return command, r.aimLogbook(c, command, ids, devices)
		},
		filter: func(c policy.Caller, event wire.Raw) wire.Raw {
			rows := r.redactLogbook(c, wire.Member(event, "events"))
			for row := range wire.Items(rows) {
				at.pass(wire.Member(row, "when"))
			}
			// Core starts a later part at the last row before it, which may be a hidden one.
			firstStart := func(given wire.Raw) wire.Raw {
				if start == nil || c.Access.ReadsAll() {
					start = given.Clone()
				}
				return start
			}
			return streamEvent(event, "events", rows, redact.Keeping("partial").With("start_time", firstStart).With("end_time", at.pass))
		},
	}
}

// streamEvent puts filtered content under key. A live event with nothing left
// is dropped, since it would tell that something hidden has happened.
func streamEvent(event wire.Raw, key string, content wire.Raw, rest redact.Shape) wire.Raw {
	if len(content) <= len("[]") && wire.Member(event, "end_time") == nil {
		return nil
	}
	return rest.With(key, func(wire.Raw) wire.Raw { return content }).Apply(event)
}

// Forecast gives a weather entity's forecast, now and whenever it changes.
func (r *Reader) Forecast(id string, options Options) Source {
	return r.entitySource("read_forecast", "weather", id, options.command("weather/subscribe_forecast", "forecast_type"), "type forecast")
}

// TodoUpdates gives the items of a to-do list, now and whenever they change.
func (r *Reader) TodoUpdates(id string) Source {
	return r.entitySource(readTodo, "todo", id, hass.Command{"type": "todo/item/subscribe"}, "items")
}

func (r *Reader) entitySource(action, domain, id string, command hass.Command, keys string) Source {
	command["entity_id"] = id
	return Source{
		entity: id,
		command: func(c policy.Caller) (hass.Command, error) {
			_, err := r.guard.EntityOf(c, action, domain, id)
			if errors.Is(err, homeerr.ErrNotFound) {
				err = &homeerr.CoreError{Code: "invalid_entity_id", Message: "Entity not found."}
			}
			return command, err
		},
		filter: func(c policy.Caller, event wire.Raw) wire.Raw {
			if !r.guard.CanRead(c, id) {
				return nil
			}
			return redact.Shape{}.With(keys, redact.Concealing(r.guard.MentionsFor(c))).Apply(event)
		},
	}
}

const readTodo = "read_todo"

// TodoItems returns the items of a to-do list.
func (r *Reader) TodoItems(ctx context.Context, c policy.Caller, text string) (wire.Raw, error) {
	id, err := r.guard.EntityOf(c, readTodo, "todo", text)
	if err != nil {
		return nil, err
	}
	reply, err := r.guard.Ask(ctx, c, hass.Command{"type": "todo/item/list", "entity_id": id})
	return redact.Shape{}.With("items", redact.Concealing(r.guard.MentionsFor(c))).Apply(reply), err
}
