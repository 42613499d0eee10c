package builtin

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"latchkey/internal/template/py"
)

func addTimes(l Library) {
	l.Globals["timedelta"] = class{py.Timedelta, py.NewClass[value]("timedelta", "days max microseconds min resolution seconds total_seconds", nil)}
	l.Def(Filter, "timestamp_custom(value, date_format?, local?, default?)", func(r *run, p params) value {
		return orDefault(r, "timestamp_custom", p, 3, func() value {
			d := r.FromTimestamp(p[0])
			if r.Truth(p.Or(2, true)) {
				d = d.In(r.Zone)
			}
			return r.Strftime(d, r.Text(p.Or(1, "%Y-%m-%d %H:%M:%S")))
		})
	})
	l.Def(Filter, "timestamp_local(value, default?)", func(r *run, p params) value {
		return orDefault(r, "timestamp_local", p, 1, func() value { return r.FromTimestamp(p[0]).In(r.Zone).ISO() })
	})
	l.Def(Filter, "timestamp_utc(value, default?)", func(r *run, p params) value {
		return orDefault(r, "timestamp_utc", p, 1, func() value { return r.FromTimestamp(p[0]).ISO() })
	})
	l.Def(Global|Filter, "as_timestamp(value, default?)", func(r *run, p params) value {
		return orDefault(r, "as_timestamp", p, 1, func() value {
			if d, ok := p[0].(py.DateTime); ok {
				return r.Timestamp(d)
			}
			if py.Is[py.Object](p[0]) && py.Is[py.Indexer](p[0]) && !py.Is[*py.Undefined](p[0]) {
				panic(py.Errorf(py.ValueError, "not a valid date/time."))
			}
			return r.Timestamp(parseDateTime(r, r.Str(p[0])))
		})
	})
	l.Def(Global|Filter, "as_datetime(value, default?)", asDateTime)
	l.Def(Global|Filter, "as_local(value)", func(r *run, p params) value {
		d, ok := p[0].(py.DateTime)
		if !ok {
			panic(r.NoAttribute(p[0], "tzinfo"))
		}
		return d.Assume(r.Zone).In(r.Zone)
	})
	l.Def(Global, "strptime(string, fmt, default?)", func(r *run, p params) value {
		return orDefault(r, "strptime", p, 2, func() value { return r.Strptime(r.Text(p[0]), r.Text(p[1])) })
	})
	l.Def(Global|Filter, "as_timedelta(value)", func(r *run, p params) value { return parseDuration(r, r.Text(p[0])) })
}

func asDateTime(r *run, p params) (result value) {
	switch v := p[0].(type) {
	case py.DateTime:
		return v
	case py.Date:
		return py.DateTime{Wall: v.Wall}
	}
	if Forgiven(r, func() { result = r.FromTimestamp(toFloat(r, p[0])) }) || Forgiven(r, func() { result = parseDateTime(r, r.Text(p[0])) }) {
		return result
	}
	if py.IsStr(p[0]) && !p.Has(1) {
		return nil
	}
	return fallback(r, "as_datetime", p[0], p, 1)
}

var looseDateTime = regexp.MustCompile(`^(\d{4})-(\d\d?)-(\d\d?)[T ](\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d{1,12}))?)?(Z|[+-]\d\d(?::?\d\d(:?\d\d)?)?)?\n?$`)

func parseDateTime(r *run, text string) py.DateTime {
	if d, ok := r.ParseISO(text); ok {
		return d
	}
	m := looseDateTime.FindStringSubmatch(text)
	if m == nil || r.Oldest && m[9] != "" {
		panic(py.Errorf(py.ValueError, "not a valid date/time."))
	}
	parts := [7]int{6: py.Microseconds(m[7])}
	for i := range 6 {
		parts[i], _ = strconv.Atoi(m[i+1])
	}
	d := py.DateTime{Wall: py.NewWall(parts)}
	if m[8] != "" {
		d.Zone = py.FixedZone(py.ParseOffset(m[8]))
	}
	return d
}

const decimal = `\d+(?:[.,]\d+)?`

// durations are Python's own form, ISO 8601's and PostgreSQL's.
var durations = []*regexp.Regexp{
	regexp.MustCompile(`^(?:(?P<days>-?\d+) (?:days?, )?)?(?P<sign>-?)(?:(?:(?P<hours>\d+):)?(?P<minutes>\d+):)?(?P<seconds>\d+)(?:[.,](?P<microseconds>\d{1,12}))?\n?$`),
	regexp.MustCompile(`^(?P<sign>[-+]?)P(?:(?P<days>` + decimal + `)D)?(?:T(?:(?P<hours>` + decimal + `)H)?(?:(?P<minutes>` + decimal + `)M)?(?:(?P<seconds>` + decimal + `)S)?)?\n?$`),
	regexp.MustCompile(`^(?:(?P<days>-?\d+) days? ?)?(?:(?P<sign>[-+])?(?P<hours>\d+):(?P<minutes>\d\d):(?P<seconds>\d\d)(?:\.(?P<microseconds>\d{1,6}))?)?\n?$`),
}

func parseDuration(r *run, text string) value {
	r.Step(len(text))
	for form, pattern := range durations {
		m := pattern.FindStringSubmatch(text)
		if m == nil {
			continue
		}
		var rest py.Args
		days, sign := value(py.Delta(0)), 1
		for i, name := range pattern.SubexpNames() {
			switch amount, ok := py.ParseFloat(strings.ReplaceAll(m[i], ",", ".")); {
			case m[i] == "-":
				sign = -1
			case !ok || name == "":
			case name == "days":
				days = py.Timedelta.Call(r, py.Positional(amount))
			case name == "microseconds":
				rest.Named = append(rest.Named, py.Named{Name: name, Value: py.Microseconds(m[i])})
			default:
				rest.Named = append(rest.Named, py.Named{Name: name, Value: amount})
			}
		}
		if form == 1 {
			days = r.Mul(days, sign)
		}
		return r.Add(days, r.Mul(py.Timedelta.Call(r, rest), sign))
	}
	return nil
}

const year, month = 365 * 86400, 30 * 86400

var (
	unitNames   = []string{"year", "month", "day", "hour", "minute", "second"}
	unitSeconds = []int{year, month, 86400, 3600, 60, 1}
)

func roundedQuotient(a, b int) int { return int(math.RoundToEven(float64(a) / float64(b))) }

// InWords writes a duration with so many units, as in "2 hours 5 minutes".
func InWords(r *run, d py.Delta, precision value) string {
	seconds := int(math.RoundToEven(math.Abs(r.Seconds(d))))
	if seconds == 0 {
		return "0 seconds"
	}
	if !r.Oldest {
		seconds = roundToUnit(r, seconds, precision)
	}
	var words []string
	for i, unit := range unitSeconds {
		if seconds < unit {
			continue
		}
		count := seconds / unit
		if seconds %= unit; r.Equal(len(words)+1, precision) {
			count, seconds = roundedQuotient(count*unit+seconds, unit), 0
		}
		if words = append(words, fmt.Sprint(count, " ", unitNames[i])); count != 1 {
			words[len(words)-1] += "s"
		}
	}
	return strings.Join(words, " ")
}

// roundToUnit rounds to the last unit that will be written, so that it can carry into the one before.
func roundToUnit(r *run, seconds int, precision value) int {
	rest, used := seconds, 0
	for _, unit := range unitSeconds {
		if rest < unit {
			continue
		}
		if used++; r.Equal(used, precision) {
			months := seconds % year / month
			if seconds += roundedQuotient(rest, unit)*unit - rest; seconds%year/month >= 12 && (months < 12 || unit == month) {
				seconds += year - seconds%year
			}
			break
		}
		rest %= unit
	}
	return seconds
}
