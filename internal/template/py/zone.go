package py

import (
	"fmt"
	"time"
)

// Zone is a tzinfo: a place's rules, or a fixed offset.
type Zone struct {
	rules  *time.Location
	offset int
	// name, if set, is that of a fixed offset.
	name string
	// parsed is the class that ciso8601 gives to the offsets that it reads.
	parsed bool
}

// UTC is datetime.timezone.utc.
var UTC = &Zone{}

// ZoneOf is a ZoneInfo.
func ZoneOf(rules *time.Location) *Zone { return &Zone{rules: rules} }

// FixedZone is datetime.timezone, for an offset in seconds.
func FixedZone(offset int) *Zone {
	if offset <= -secondsPerDay || offset >= secondsPerDay {
		panic(Errorf(ValueError, "offset must be a timedelta strictly between -timedelta(hours=24) and timedelta(hours=24)"))
	}
	if offset == 0 {
		return UTC
	}
	return &Zone{offset: offset}
}

// at returns the rules' own view of a wall time. Fold picks the later reading of one that has two, or none.
func (z *Zone) at(wall time.Time, fold bool) time.Time {
	const day = secondsPerDay * time.Second
	before, after := wall.Add(-day).In(z.rules), wall.Add(day).In(z.rules)
	holds := func(side time.Time) bool {
		_, offset := side.Zone()
		_, actual := wall.Add(-time.Duration(offset) * time.Second).In(z.rules).Zone()
		return actual == offset
	}
	if early, late := holds(before), holds(after); early == late && fold || late && !early {
		return after
	}
	return before
}

// lookUp returns the abbreviation and the offset at a wall time.
func (z *Zone) lookUp(wall time.Time, fold bool) (name string, offset int) {
	switch {
	case z.rules != nil:
		return z.at(wall, fold).Zone()
	case z.name != "":
		return z.name, z.offset
	case z.offset == 0:
		return "UTC", 0
	}
	return "UTC" + offsetText(z.offset, ":"), z.offset
}

// At returns an instant as a datetime in the zone.
func (z *Zone) At(instant time.Time) DateTime {
	offset := z.offset
	if z.rules != nil {
		_, offset = instant.In(z.rules).Zone()
	}
	d := DateTime{Wall: inRange(instant.UTC().Truncate(time.Microsecond).Add(time.Duration(offset) * time.Second)), Zone: z}
	d.Fold = d.offset() != offset
	return d
}

func offsetText(offset int, separator string) string {
	sign := '+'
	if offset < 0 {
		sign, offset = '-', -offset
	}
	text := fmt.Sprintf("%c%02d%s%02d", sign, offset/3600, separator, offset/60%60)
	if offset%60 != 0 {
		text += fmt.Sprintf("%s%02d", separator, offset%60)
	}
	return text
}

func (z *Zone) TypeName() string {
	switch {
	case z.rules != nil:
		return "ZoneInfo"
	case z.parsed:
		return "FixedOffset"
	}
	return "timezone"
}

func (z *Zone) Str(*Run) string {
	if z.rules != nil {
		return z.rules.String()
	}
	name, _ := z.lookUp(time.Time{}, false)
	return name
}

func (z *Zone) Repr(r *Run) string {
	switch {
	case z.rules != nil:
		return "zoneinfo.ZoneInfo(key=" + r.Repr(z.Str(r)) + ")"
	case z.parsed:
		return z.Str(r)
	case z.name != "":
		return "datetime.timezone(" + (Delta(z.offset) * second).Repr(r) + ", " + r.Repr(z.name) + ")"
	case z.offset == 0:
		return "datetime.timezone.utc"
	}
	return "datetime.timezone(" + (Delta(z.offset) * second).Repr(r) + ")"
}

func (z *Zone) Equal(_ *Run, other Value) bool {
	o, ok := other.(*Zone)
	return ok && z.rules == o.rules && z.offset == o.offset && z.parsed == o.parsed
}

var zoneClass = NewClass[*Zone]("tzinfo", "clear_cache dst from_file fromutc max min no_cache offset tzname utc utcoffset", nil)

func (z *Zone) Attr(r *Run, name string) (Value, bool) {
	if name == "key" && z.rules != nil {
		return z.Str(r), true
	}
	return zoneClass.Attr(z, name)
}

func zoneArgument(v Value) *Zone {
	z, ok := v.(*Zone)
	if !ok && v != nil {
		panic(Errorf(TypeError, "tzinfo argument must be None or of a tzinfo subclass, not type '%s'", qualifiedName(v)))
	}
	return z
}
