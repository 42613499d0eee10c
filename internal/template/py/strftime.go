package py

import (
	"strconv"
	"strings"
)

// Strftime is d.strftime(format) in the C locale. Python leaves most of it to the C library, so
// this has only what glibc and musl agree on, and the flags for padding and capitals.
func (r *Run) Strftime(d DateTime, format string) string {
	var out strings.Builder
	for {
		literal, rest, found := strings.Cut(format, "%")
		if r.Write(&out, literal); !found {
			return out.String()
		}
		size := 1
		if rest != "" && strings.IndexByte("-_0^:", rest[0]) >= 0 {
			size = 2
		}
		text, ok := "", len(rest) >= size
		if ok {
			text, ok = r.directive(d, rest[:size-1], rest[size-1])
		}
		if !ok {
			panic(Unsupported("strftime", "what %"+substring(rest, 0, size)+" gives depends on the C library"))
		}
		r.Write(&out, text)
		format = rest[size:]
	}
}

var (
	dateWords = map[byte]string{'a': "Mon", 'A': "Monday", 'b': "Jan", 'h': "Jan", 'B': "January", 'p': "PM", 'P': "pm"}
	// shorthands stand for other formats.
	shorthands = map[byte]string{
		'c': "%a %b %e %H:%M:%S %Y", 'D': "%m/%d/%y", 'x': "%m/%d/%y", 'F': "%Y-%m-%d", 'r': "%I:%M:%S %p", 'R': "%H:%M",
		'T': "%H:%M:%S", 'X': "%H:%M:%S", 'n': "\n", 't': "\t",
	}
)

func (r *Run) directive(d DateTime, flag string, verb byte) (string, bool) {
	r.Step(2)
	if verb == 'z' && (flag == "" || flag == ":") {
		if d.Zone == nil {
			return "", true
		}
		return offsetText(d.offset(), flag), true
	}
	if flag == ":" || d.Wall.Year() < 1000 && (verb == 'c' || flag != "") {
		return "", false
	}
	if n, width, fill := dateNumber(d, verb); width > 0 {
		switch flag {
		case "-":
			width = 0
		case "_", "0":
			fill = strings.ReplaceAll(flag, "_", " ")
		}
		return r.pad(strconv.Itoa(n), width, fill, '>'), verb != 'f' || flag == ""
	}
	if layout, ok := dateWords[verb]; ok {
		if flag == "^" && verb != 'P' {
			return strings.ToUpper(d.Wall.Format(layout)), true
		}
		return d.Wall.Format(layout), true
	}
	switch verb {
	case '%':
		return "%", flag == ""
	case 's':
		// The C library is handed the wall time, and reads it in its own zone.
		local := DateTime{Wall: d.Wall, Zone: r.ProcessZone, Fold: d.Fold}
		agrees := d.Zone == nil || d.Zone.rules == nil || r.ProcessZone.rules == nil || (d.summerTime() != 0) == (local.summerTime() != 0)
		return strconv.FormatInt(local.instant().Unix(), 10), flag == "" && agrees
	case 'Z':
		if d.Zone == nil {
			return "", flag == ""
		}
		name, _ := d.Zone.lookUp(d.Wall, d.Fold)
		return name, flag == ""
	}
	format, ok := shorthands[verb]
	return r.Strftime(d, format), ok && flag == ""
}

// dateNumber gives a width of 0 for a verb that is no number.
func dateNumber(d DateTime, verb byte) (n, width int, fill string) {
	t := d.Wall
	isoYear, isoWeek := t.ISOWeek()
	i := strings.IndexByte("YGCygmdeHkIlMSfjuwUWV", verb)
	if i < 0 {
		return 0, 0, ""
	}
	hour12 := (t.Hour()+11)%12 + 1
	n = [...]int{
		t.Year(), isoYear, t.Year() / 100, t.Year() % 100, isoYear % 100, int(t.Month()), t.Day(), t.Day(),
		t.Hour(), t.Hour(), hour12, hour12, t.Minute(), t.Second(), t.Nanosecond() / 1000,
		t.YearDay(), weekday(t) + 1, int(t.Weekday()), (t.YearDay() + 6 - int(t.Weekday())) / 7, (t.YearDay() + 6 - weekday(t)) / 7, isoWeek,
	}[i]
	switch verb {
	case 'Y', 'G':
		return n, 4, "0"
	case 'f':
		return n, 6, "0"
	case 'j':
		return n, 3, "0"
	case 'u', 'w':
		return n, 1, "0"
	case 'e', 'k', 'l':
		return n, 2, " "
	}
	return n, 2, "0"
}
