package template

import (
	"strings"

	"latchkey/internal/template/builtin"
	"latchkey/internal/template/jinja"
	"latchkey/internal/template/py"
)

const (
	global = builtin.Global
	filter = builtin.Filter
	test   = builtin.Test
)

var currentLibrary, oldestLibrary = newLibrary(false), newLibrary(true)

// Library returns all that a template can name. It must not be changed.
func Library(oldest bool) *jinja.Library {
	if oldest {
		return oldestLibrary
	}
	return currentLibrary
}

func newLibrary(oldest bool) *jinja.Library {
	l := builtin.New()
	for _, add := range []func(builtin.Library){addStates, addClock, addPlaces, addLabels, addDevices, addLocations} {
		add(l)
	}
	const needsCore = "only Home Assistant knows the answer"
	l.Add(global, py.Refused("issues", needsCore))
	for _, name := range []string{"issue", "config_entry_attr", "state_translated", "state_attr_translated"} {
		l.Add(global|filter, py.Refused(name, needsCore))
	}
	if oldest {
		for _, name := range []string{"entity_name", "state_attr_translated", "timedelta_string"} {
			delete(l.Globals, name)
			delete(l.Filters, name)
		}
		delete(l.Tests, "timedelta")
	}
	return l.Library
}

func now(r *py.Run, zone *py.Zone) py.DateTime {
	host(r).Reads.Time = true
	return zone.At(r.Now)
}

func addClock(l builtin.Library) {
	l.Def(global, "now()", func(r *py.Run, _ py.Params) py.Value { return now(r, r.Zone) })
	l.Def(global, "utcnow()", func(r *py.Run, _ py.Params) py.Value { return now(r, py.UTC) })
	l.Def(global|filter, "today_at(time_str?)", todayAt)
	for signature, op := range map[string]string{"relative_time(value)": "<", "time_since(value, precision?)": "<", "time_until(value, precision?)": ">"} {
		l.Def(global|filter, signature, func(r *py.Run, p py.Params) py.Value {
			present := now(r, r.Zone)
			then, ok := p[0].(py.DateTime)
			if !ok {
				return p[0]
			}
			if then = then.Assume(r.Zone); r.Compare(op, present, then) {
				return then
			}
			return builtin.InWords(r, r.Sub(present, then).(py.Delta), p.Or(1, 1))
		})
	}
	l.Def(global|filter, "timedelta_string(value, precision?)", func(r *py.Run, p py.Params) py.Value {
		if d, ok := p[0].(py.Delta); ok {
			return builtin.InWords(r, d, p.Or(1, 1))
		}
		return p[0]
	})
}

func todayAt(r *py.Run, p py.Params) py.Value {
	today := now(r, r.Zone).Wall
	parts := [7]int{today.Year(), int(today.Month()), today.Day()}
	if r.Truth(p.Or(0, "")) {
		fields := strings.SplitN(r.Str(p[0]), ":", 4)
		for i, field := range fields[:min(3, len(fields))] {
			n, ok := py.ParseInt(field, 10)
			if !ok || len(fields) < 2 {
				panic(py.Errorf(py.ValueError, "could not convert %s to datetime: '%s'", py.TypeName(p[0]), r.Str(p[0])))
			}
			parts[3+i] = r.Index(n) //nolint:gosec // The loop takes three fields at most.
		}
	}
	return py.DateTime{Wall: py.NewWall(parts), Zone: r.Zone}
}
