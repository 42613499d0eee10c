package query

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"strconv"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/internal/redact"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// A Source is a question that Core answers again and again, such as a forecast.
// It holds the position of one subscription, so it is used once.
type Source struct {
	reader   *Reader
	question Question
	given    Params
	stream   *stream
}

// stream is what a filter remembers from one event to the next.
type stream struct {
	at position
	// resumed is added to the command that goes on after at.
	resumed Params
	// start is the start of a logbook's first part.
	start wire.Raw
	// shown is nil until the first list of helpers has been passed on.
	shown map[string]bool
}

// Source returns the subscription to a question that is a command.
func (r *Reader) Source(q Question, given Params) Source { return Source{r, q, given, &stream{}} }

// Entity returns the entity without which Core does not serve the subscription, if there is one.
func (s Source) Entity() string { return s.given.text(s.question.need.entityKey) }

// Command returns what asks Core for the subscription, from where it has got to.
func (s Source) Command(c policy.Caller) (hass.Command, error) {
	a := s.reader.asking(c, s.question, s.given)
	err := a.prepare(s.question.need)
	if errors.Is(err, homeerr.ErrNotFound) {
		return nil, &homeerr.CoreError{Code: "invalid_entity_id", Message: "Entity not found."}
	}
	if err != nil || a.answer != nil {
		// A need that would answer in Core's place has found that Core must not be asked.
		return nil, cmp.Or[error](err, homeerr.ErrNotFound)
	}
	command := a.command()
	if s.stream.at.resume(command) {
		maps.Copy(command, s.stream.resumed)
	}
	return command, nil
}

// Filter returns what the caller gets of an event, or nil for nothing.
func (s Source) Filter(c policy.Caller, event wire.Raw) wire.Raw {
	if id := s.Entity(); id != "" && !s.reader.CanRead(c, id) {
		return nil
	}
	a := s.reader.asking(c, s.question, s.given)
	a.stream = s.stream
	filter := s.question.filter.bind(a)
	if a.err == nil {
		event = filter(event)
	}
	if a.err != nil {
		return nil
	}
	return event
}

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

// streamEvent filters the content under key, and the rest by its shape. A live event with
// nothing left is dropped, since it would tell that something hidden has happened.
func streamEvent(key string, content rewrite, rest redact.Shape) rewrite {
	return func(event wire.Raw) wire.Raw {
		tells := false
		event = wire.EditObject(event, func(name string, value wire.Raw) wire.Raw {
			if name != key {
				tells = tells || name == "end_time"
				return rest.Value(name, value)
			}
			value = content(value)
			tells = tells || len(value) > len("[]")
			return value
		})
		if !tells {
			return nil
		}
		return event
	}
}
