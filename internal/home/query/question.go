package query

import (
	"crypto/rand"
	"net/url"
	"strings"

	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
)

// askable returns the ids to ask Core about. It is never empty, which would
// mean every entity to Core: an id that nothing has stands in, so that the
// reply for hidden entities is Core's own for missing ones.
func (r *Reader) askable(c policy.Caller, action string, ids []string) ([]string, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) ([]string, error) {
		if readable := r.guard.KeepReadable(house, c, action, ids); len(readable) > 0 {
			return readable, nil
		}
		return []string{"latchkey." + strings.ToLower(rand.Text())}, nil
	})
}

// Options are the parameters of a command other than its entities, as decoded JSON.
type Options map[string]any

// command builds a command from the named options alone.
func (o Options) command(commandType, names string) hass.Command {
	command := hass.Command{"type": commandType}
	for name := range strings.FieldsSeq(names) {
		if value, ok := o[name]; ok {
			command[name] = value
		}
	}
	return command
}

// pick builds a query from the named parameters alone.
func pick(query url.Values, names string) url.Values {
	picked := url.Values{}
	for name := range strings.FieldsSeq(names) {
		if query.Has(name) {
			picked.Set(name, query.Get(name))
		}
	}
	return picked
}

// withStart adds a time to a path. Core parses it; here it only has to stay one path segment.
func withStart(path, start string) (string, error) {
	if start == "" {
		return path, nil
	}
	if start[0] < '0' || start[0] > '9' || strings.Trim(start, "0123456789TZtzW:.,+- ") != "" || strings.Contains(start, "/") {
		return "", policy.Invalidf("The start must be a time, such as 2027-03-01T12:00:00Z.")
	}
	return path + "/" + start, nil
}
