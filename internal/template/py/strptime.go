package py

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	monthNames = strings.Fields("january february march april may june july august september october november december")
	// dateFields are what Python takes for each directive, in its order of preference.
	dateFields = map[byte]string{
		'd': `3[01]|[12]\d|0[1-9]|[1-9]| [1-9]`, 'm': `1[0-2]|0[1-9]|[1-9]`, 'y': `\d\d`, 'Y': `\d{4}`,
		'H': `2[0-3]|[01]\d|\d| \d`, 'I': `1[0-2]|0[1-9]|[1-9]| [1-9]`, 'M': `[0-5]\d|\d`, 'S': `6[01]|[0-5]\d|\d`, 'f': `\d{1,6}`,
		'j': `36[0-6]|3[0-5]\d|[12]\d\d|0[1-9]\d|00[1-9]|[1-9]\d|0[1-9]|[1-9]`, 'p': `am|pm`, 'w': `[0-6]`, 'u': `[1-7]`,
		'z': `[+-]\d\d:?[0-5]\d(?::?[0-5]\d(?:\.\d{1,6})?)?|(?-i:Z)`, 'Z': `utc|gmt|[a-z]{3,5}`,
		'a': `mon|tue|wed|thu|fri|sat|sun`, 'A': `monday|tuesday|wednesday|thursday|friday|saturday|sunday`,
		'b': `jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec`, 'B': strings.Join(monthNames, "|"),
	}
	dateFormats cache[string, *dateFormat]
)

type dateFormat struct {
	pattern *regexp.Regexp
	verbs   []byte
}

func (r *Run) compileDateFormat(format string) *dateFormat {
	const longest = 256
	if len(format) > longest {
		panic(Limit("has too long a date format"))
	}
	r.Step(costOfCompiling)
	f, pattern := new(dateFormat), "(?i)^"
	for format != "" {
		if rest := strings.TrimLeftFunc(format, IsSpace); rest != format {
			pattern, format = pattern+`[\s\v\x1c-\x1f\x85\p{Z}]+`, rest
			continue
		}
		if char := substring(format, 0, 1); char != "%" {
			pattern, format = pattern+regexp.QuoteMeta(char), format[len(char):]
			continue
		}
		if format == "%" {
			panic(Errorf(ValueError, "stray %% in format"))
		}
		verb := format[1]
		switch format = format[2:]; {
		case verb == '%':
			pattern += "%"
		case verb == 'x' || verb == 'X' || verb == 'T' || verb == 'R':
			format = shorthands[verb] + format
		case dateFields[verb] == "" || slices.Contains(f.verbs, verb):
			panic(NotImplemented("strptime with %" + latin1(string([]byte{verb}))))
		default:
			pattern, f.verbs = pattern+"("+dateFields[verb]+")", append(f.verbs, verb)
		}
	}
	f.pattern = regexp.MustCompile(pattern)
	return f
}

// Strptime is datetime.strptime.
func (r *Run) Strptime(text, format string) DateTime {
	f := dateFormats.get(format, func() *dateFormat { return r.compileDateFormat(format) })
	r.Step(len(text))
	m := f.pattern.FindStringSubmatch(text)
	if m == nil || len(m[0]) != len(text) {
		panic(Errorf(ValueError, "time data %s does not match format %s", r.Repr(text), r.Repr(format)))
	}
	var d DateTime
	parts, dayOfYear := [7]int{1900, 1, 1}, 0
	for i, verb := range f.verbs {
		field := strings.ToLower(m[i+1])
		n, _ := strconv.Atoi(strings.TrimSpace(field))
		switch verb {
		case 'Y', 'm', 'd', 'H', 'M', 'S':
			parts[strings.IndexByte("YmdHMS", verb)] = n
		case 'y':
			parts[0] = 1969 + (n+31)%100
		case 'b', 'B':
			parts[1] = 1 + slices.IndexFunc(monthNames, func(name string) bool { return strings.HasPrefix(name, field) })
		case 'I':
			parts[3] = n % 12
			if p := slices.Index(f.verbs, 'p'); p >= 0 && strings.EqualFold(m[p+1], "pm") {
				parts[3] += 12
			}
		case 'f':
			parts[6] = Microseconds(field)
		case 'j':
			dayOfYear = n
		case 'z':
			d.Zone = strptimeZone(field)
		case 'Z':
			if field != "utc" && field != "gmt" || slices.Contains(f.verbs, 'z') {
				panic(NotImplemented("strptime with a zone's name"))
			}
		}
	}
	if d.Wall = NewWall(parts); dayOfYear > 0 {
		d.Wall = inRange(d.Wall.AddDate(0, 0, dayOfYear-d.Wall.YearDay()))
	}
	return d
}

func strptimeZone(text string) *Zone {
	if colons := strings.Count(text, ":"); strings.Contains(text, ".") || colons == 1 && len(text) > len("+00:00") {
		panic(NotImplemented("strptime with the offset " + text))
	}
	return FixedZone(ParseOffset(text))
}

// ParseOffset reads the seconds in "Z", "+01", "-01:30" or "+013000".
func ParseOffset(text string) int {
	digits, negative := cutSign(strings.ReplaceAll(text, ":", ""))
	n, _ := strconv.Atoi((digits + "000000")[:6]) // Z gives 0
	seconds := n/10000*3600 + n/100%100*60 + n%100
	if negative {
		return -seconds
	}
	return seconds
}

// Microseconds reads the digits after a second's decimal point.
func Microseconds(digits string) int {
	n, _ := strconv.Atoi((digits + "000000")[:6])
	return n
}
