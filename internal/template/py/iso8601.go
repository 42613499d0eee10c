package py

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"
)

const isoOffset = `([Zz]|[+-]\d\d(?::?\d\d)?)?`

// The extended and the basic form have the same groups: a calendar date, a week date, an ordinal date, and a time.
var isoForms = []*regexp.Regexp{
	regexp.MustCompile(`^(\d{4})-(?:(\d\d)(?:-(\d\d))?|W(\d\d)(?:-(\d))?|(\d{3}))(?:[Tt ](\d\d)(?::(\d\d)(?::(\d\d)(?:[.,](\d+))?)?)?` + isoOffset + `)?$`),
	regexp.MustCompile(`^(\d{4})(?:(\d\d)(\d\d)|W(\d\d)(\d)?|(\d{3}))(?:[Tt ](\d\d)(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?` + isoOffset + `)?$`),
}

// ParseISO is ciso8601.parse_datetime. It reports false where that is a ValueError.
func (r *Run) ParseISO(text string) (d DateTime, ok bool) {
	r.Step(len(text))
	for _, form := range isoForms {
		if m := form.FindStringSubmatch(text); m != nil {
			ok = r.Try(func() { d = isoDateTime(m) }, ValueError)
			break
		}
	}
	return d, ok
}

func isoDateTime(m []string) DateTime {
	number := func(i int, otherwise string) int {
		n, _ := strconv.Atoi(cmp.Or(m[i], otherwise))
		return n
	}
	if m[2] != "" && m[3] == "" && m[7] != "" {
		panic(Errorf(ValueError, "a time needs a whole date"))
	}
	parts, later := [7]int{number(1, ""), number(2, "1"), number(3, "1"), number(7, ""), number(8, ""), number(9, ""), Microseconds(m[10])}, 0
	if [4]int(parts[3:]) == [4]int{24} {
		parts[3], later = 0, 1
	}
	d := DateTime{Wall: NewWall(parts)}
	valid := true
	switch {
	case m[4] != "":
		fourth := d.Wall.AddDate(0, 0, 3)
		d.Wall = fourth.AddDate(0, 0, (number(4, "")-1)*7+number(5, "1")-1-weekday(fourth))
		_, week := d.Wall.ISOWeek()
		valid = week == number(4, "")
	case m[6] != "":
		d.Wall = d.Wall.AddDate(0, 0, number(6, "")-1)
		valid = d.Wall.Year() == parts[0]
	}
	if digits := strings.ReplaceAll(m[11], ":", ""); !valid || len(digits) == len("+0000") && digits[3] > '5' {
		panic(Errorf(ValueError, "out of range"))
	}
	if d.Wall = inRange(d.Wall.AddDate(0, 0, later)); m[11] != "" {
		if d.Zone = FixedZone(ParseOffset(m[11])); d.Zone != UTC {
			d.Zone.parsed = true
		}
	}
	return d
}

// Aware reads what isoformat wrote for a datetime with a zone. Which tzinfo that was is
// lost, so it is taken to be UTC or the home's where the offset agrees.
func (r *Run) Aware(text string) (DateTime, bool) {
	const shortest, longest = len("2000-01-01T00:00:00+00:00"), len("2000-01-01T00:00:00.000000+00:00")
	if len(text) != shortest && len(text) != longest || text[10] != 'T' {
		return DateTime{}, false
	}
	d, ok := r.ParseISO(text)
	if !ok || d.Zone == nil || d.ISO() != text {
		return DateTime{}, false
	}
	if d.Zone != UTC && d.Wall.Year() > 1 && d.Wall.Year() < 9999 && d.In(r.Zone).offset() == d.offset() {
		return d.In(r.Zone), true
	}
	return d, true
}
