package py

import (
	"fmt"
	"slices"
	"time"
)

var partNames = []string{"year", "month", "day", "hour", "minute", "second", "microsecond"}

// partAttr gives one of the parts from first up to, but without, end.
func partAttr(t time.Time, name string, first, end int) (Value, bool) {
	if i := slices.Index(partNames, name); i >= first && i < end {
		return partsOf(t)[i], true
	}
	return nil, false
}

// replaced puts the arguments in place of the parts from first up to end.
func (r *Run) replaced(t time.Time, p Params, first, end int) time.Time {
	parts := partsOf(t)
	for i := first; i < end; i++ {
		parts[i] = r.Index(p.Or(i-first, parts[i]))
	}
	return NewWall(parts)
}

func weekday(t time.Time) int { return (int(t.Weekday()) + 6) % 7 }

func (d DateTime) Attr(_ *Run, name string) (Value, bool) {
	switch name {
	case "tzinfo":
		if d.Zone == nil {
			return nil, true
		}
		return d.Zone, true
	case "fold":
		return Truncate(d.Fold), true
	}
	if part, ok := partAttr(d.Wall, name, 0, 7); ok {
		return part, true
	}
	if method, ok := datetimeClass.Attr(d, name); ok {
		return method, true
	}
	return calendarClass.Attr(d, name)
}

// calendarClass is what dates and datetimes share.
var calendarClass = NewClass("date", "fromisocalendar fromisoformat fromordinal fromtimestamp max min resolution strptime today", Methods[DateTime]{
	"strftime(format)": func(r *Run, d DateTime, p Params) Value { return r.Strftime(d, r.Text(p[0])) },
	"ctime()":          func(_ *Run, d DateTime, _ Params) Value { return d.Wall.Format(time.ANSIC) },
	"weekday()":        func(_ *Run, d DateTime, _ Params) Value { return weekday(d.Wall) },
	"isoweekday()":     func(_ *Run, d DateTime, _ Params) Value { return weekday(d.Wall) + 1 },
	"toordinal()": func(_ *Run, d DateTime, _ Params) Value {
		return int(d.Wall.Unix()-time.Time{}.Unix())/secondsPerDay + 1
	},
	"isocalendar()": func(_ *Run, d DateTime, _ Params) Value {
		year, week := d.Wall.ISOWeek()
		return &Record{"datetime.IsoCalendarDate", []string{"year", "week", "weekday"}, Tuple{year, week, weekday(d.Wall) + 1}}
	},
	"timetuple()": func(_ *Run, d DateTime, _ Params) Value {
		p, summer := partsOf(d.Wall), Value(-1)
		if d.Zone != nil && d.Zone.rules != nil {
			summer = Truncate(d.summerTime() != 0)
		}
		fields := []string{"tm_year", "tm_mon", "tm_mday", "tm_hour", "tm_min", "tm_sec", "tm_wday", "tm_yday", "tm_isdst"}
		return &Record{"time.struct_time", fields, Tuple{p[0], p[1], p[2], p[3], p[4], p[5], weekday(d.Wall), d.Wall.YearDay(), summer}}
	},
})

// summerTime is d.dst(), in a zone with rules.
func (d DateTime) summerTime() Delta {
	local := d.Zone.at(d.Wall, d.Fold)
	if !local.IsDST() {
		return 0
	}
	start, _ := local.ZoneBounds()
	_, winter := start.Add(-time.Second).Zone()
	return Delta(d.offset()-winter) * second
}

// ifAware makes a method that gives None for a naive datetime.
func ifAware(f func(d DateTime) Value) func(*Run, DateTime, Params) Value {
	return func(_ *Run, d DateTime, _ Params) Value {
		if d.Zone == nil {
			return nil
		}
		return f(d)
	}
}

var datetimeClass = NewClass("datetime", "combine now timetz utcfromtimestamp utcnow utctimetuple", Methods[DateTime]{
	"timestamp()": func(r *Run, d DateTime, _ Params) Value { return r.Timestamp(d) },
	"date()":      func(_ *Run, d DateTime, _ Params) Value { return d.Date() },
	"time()": func(_ *Run, d DateTime, _ Params) Value {
		p := partsOf(d.Wall)
		return Clock{NewWall([7]int{1900, 1, 1, p[3], p[4], p[5], p[6]})}
	},
	"isoformat(sep?, timespec?)": func(r *Run, d DateTime, p Params) Value {
		separator := r.Text(p.Or(0, "T"))
		if runeCount(separator) != 1 {
			panic(Errorf(TypeError, "isoformat() argument 1 must be a unicode character, not str"))
		}
		return d.iso(separator, r.Text(p.Or(1, "auto")))
	},
	"replace(year?, month?, day?, hour?, minute?, second?, microsecond?, tzinfo?, *, fold?)": func(r *Run, d DateTime, p Params) Value {
		if d.Wall = r.replaced(d.Wall, p, 0, 7); p.Has(7) {
			d.Zone = zoneArgument(p[7])
		}
		fold := r.Index(p.Or(8, d.Fold))
		if fold != 0 && fold != 1 {
			panic(Errorf(ValueError, "fold must be either 0 or 1"))
		}
		d.Fold = fold == 1
		return d
	},
	"astimezone(tz?)": func(r *Run, d DateTime, p Params) Value {
		if zone := zoneArgument(p.Or(0, nil)); zone != nil {
			return zone.convert(r, d)
		}
		local := r.ProcessZone.convert(r, d)
		name, offset := local.Zone.lookUp(local.Wall, local.Fold)
		return DateTime{Wall: local.Wall, Zone: &Zone{offset: offset, name: name}}
	},
	"utcoffset()": ifAware(func(d DateTime) Value { return Delta(d.offset()) * second }),
	"tzname()": ifAware(func(d DateTime) Value {
		name, _ := d.Zone.lookUp(d.Wall, d.Fold)
		return name
	}),
	"dst()": ifAware(func(d DateTime) Value {
		if d.Zone.rules == nil {
			return nil
		}
		return d.summerTime()
	}),
})

// convert is d.astimezone(z).
func (z *Zone) convert(r *Run, d DateTime) DateTime {
	if d.Zone == nil {
		return z.At(d.Assume(r.ProcessZone).instant())
	}
	return d.In(z)
}

// Date is d.date().
func (d DateTime) Date() Date { return Date{d.Wall.Truncate(secondsPerDay * time.Second)} }

// Date is datetime.date. Wall is its midnight.
type Date struct{ Wall time.Time }

func (d Date) TypeName() string { return "date" }
func (d Date) Str(*Run) string  { return d.Wall.Format(time.DateOnly) }
func (d Date) moment() DateTime { return DateTime{Wall: d.Wall} }

func (d Date) Repr(*Run) string {
	return fmt.Sprintf("datetime.date(%d, %d, %d)", d.Wall.Year(), d.Wall.Month(), d.Wall.Day())
}

func (d Date) Order(_ *Run, other Value) (int, bool) {
	o, ok := other.(Date)
	return d.Wall.Compare(o.Wall), ok
}

func (d Date) Attr(_ *Run, name string) (Value, bool) {
	if part, ok := partAttr(d.Wall, name, 0, 3); ok {
		return part, true
	}
	if method, ok := dateClass.Attr(d, name); ok {
		return method, true
	}
	return calendarClass.Attr(d.moment(), name)
}

var dateClass = NewClass("date", "", Methods[Date]{
	"isoformat()":                  func(r *Run, d Date, _ Params) Value { return d.Str(r) },
	"replace(year?, month?, day?)": func(r *Run, d Date, p Params) Value { return Date{r.replaced(d.Wall, p, 0, 3)} },
})

// Clock is a naive datetime.time. Wall is on the first day of 1900.
type Clock struct{ Wall time.Time }

func (c Clock) TypeName() string { return "time" }
func (c Clock) Str(*Run) string  { return clockText(c.Wall, "auto") }
func (c Clock) Repr(*Run) string { return "datetime.time(" + clockRepr(c.Wall) + ")" }
func (c Clock) moment() DateTime { return DateTime{Wall: c.Wall} }

func (c Clock) Order(_ *Run, other Value) (int, bool) {
	o, ok := other.(Clock)
	return c.Wall.Compare(o.Wall), ok
}

func (c Clock) Attr(_ *Run, name string) (Value, bool) {
	if part, ok := partAttr(c.Wall, name, 3, 7); ok || name == "tzinfo" {
		return part, true
	}
	return clockClass.Attr(c, name)
}

var clockClass = NewClass("time", "dst fold fromisoformat max min resolution strptime tzname utcoffset", Methods[Clock]{
	"isoformat(timespec?)": func(r *Run, c Clock, p Params) Value { return clockText(c.Wall, r.Text(p.Or(0, "auto"))) },
	"strftime(format)":     func(r *Run, c Clock, p Params) Value { return r.Strftime(c.moment(), r.Text(p[0])) },
	"replace(hour?, minute?, second?, microsecond?, tzinfo?)": func(r *Run, c Clock, p Params) Value {
		if p.Or(4, nil) != nil {
			panic(NotImplemented("a time with a zone"))
		}
		return Clock{r.replaced(c.Wall, p, 3, 7)}
	},
})
