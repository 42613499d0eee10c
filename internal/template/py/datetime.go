package py

import (
	"fmt"
	"math"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// DateTime is datetime.datetime. Wall is what the clock shows, held as if in UTC. A naive one has no Zone.
type DateTime struct {
	Wall time.Time
	Zone *Zone
	Fold bool
}

// NewWall checks the parts of a datetime, from the year to the microsecond.
func NewWall(parts [7]int) time.Time {
	names := [...]string{"year", "month", "day", "hour", "minute", "second", "microsecond"}
	highest := [...]int{9999, 12, 31, 23, 59, 59, 999_999}
	for i, part := range parts {
		if part > highest[i] || part < 0 || part == 0 && i < 3 {
			panic(Errorf(ValueError, "%s is out of range", names[i]))
		}
	}
	wall := time.Date(parts[0], time.Month(parts[1]), parts[2], parts[3], parts[4], parts[5], parts[6]*1000, time.UTC)
	if wall.Day() != parts[2] {
		panic(Errorf(ValueError, "day is out of range for month"))
	}
	return wall
}

func partsOf(t time.Time) [7]int {
	return [7]int{t.Year(), int(t.Month()), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond() / 1000}
}

func inRange(wall time.Time) time.Time {
	if wall.Year() < 1 || wall.Year() > 9999 {
		panic(Errorf(OverflowError, "date value out of range"))
	}
	return wall
}

// FromTimestamp is datetime.fromtimestamp(v, UTC).
func (r *Run) FromTimestamp(v Value) DateTime {
	if !IsNumber(v) {
		panic(Errorf(TypeError, "'%s' object cannot be interpreted as an integer", qualifiedName(v)))
	}
	const first, last, beyondC = -62135596800, 253402300799, 6e16
	whole, fraction := math.Modf(toFloat(v))
	if math.Abs(whole) > beyondC {
		panic(Errorf(OverflowError, "timestamp out of range for platform time_t"))
	}
	if math.IsNaN(whole) || whole < first || whole > last {
		panic(Errorf(ValueError, "year is out of range"))
	}
	return UTC.At(time.Unix(int64(whole), int64(math.RoundToEven(fraction*1e6))*1000))
}

func (d DateTime) offset() int {
	if d.Zone == nil {
		return 0
	}
	_, offset := d.Zone.lookUp(d.Wall, d.Fold)
	return offset
}

func (d DateTime) instant() time.Time { return d.Wall.Add(-time.Duration(d.offset()) * time.Second) }

// Assume gives a naive datetime a zone.
func (d DateTime) Assume(zone *Zone) DateTime {
	if d.Zone == nil {
		d.Zone = zone
	}
	return d
}

// In is d.astimezone(zone), for one that is not naive.
func (d DateTime) In(zone *Zone) DateTime {
	if d.Zone == zone {
		return d
	}
	return zone.At(inRange(d.instant()))
}

// Timestamp is d.timestamp().
func (r *Run) Timestamp(d DateTime) float64 {
	instant := d.Assume(r.ProcessZone).instant()
	if d.Zone == nil {
		return float64(instant.Unix()) + float64(instant.Nanosecond()/1000)/1e6
	}
	return r.Seconds(Delta(instant.UnixMicro()))
}

// ISO is d.isoformat().
func (d DateTime) ISO() string { return d.iso("T", "auto") }

func (d DateTime) iso(separator, timespec string) string {
	text := d.Wall.Format(time.DateOnly) + separator + clockText(d.Wall, timespec)
	if d.Zone != nil {
		text += offsetText(d.offset(), ":")
	}
	return text
}

func clockText(t time.Time, timespec string) string {
	const full = "15:04:05.000000"
	if timespec == "auto" {
		if timespec = "microseconds"; t.Nanosecond() == 0 {
			timespec = "seconds"
		}
	}
	length := map[string]int{"hours": 2, "minutes": 5, "seconds": 8, "milliseconds": 12, "microseconds": len(full)}[timespec]
	if length == 0 {
		panic(Errorf(ValueError, "Unknown timespec value"))
	}
	return t.Format(full)[:length]
}

// clockRepr lists the hour and the minute, and then as much as is not zero.
func clockRepr(t time.Time) string {
	text := fmt.Sprintf("%d, %d", t.Hour(), t.Minute())
	if t.Second() != 0 || t.Nanosecond() != 0 {
		text += fmt.Sprintf(", %d", t.Second())
	}
	if t.Nanosecond() != 0 {
		text += fmt.Sprintf(", %d", t.Nanosecond()/1000)
	}
	return text
}

func (d DateTime) TypeName() string { return "datetime" }
func (d DateTime) Str(*Run) string  { return d.iso(" ", "auto") }
func (d DateTime) moment() DateTime { return d }

func (d DateTime) Repr(r *Run) string {
	text := fmt.Sprintf("datetime.datetime(%d, %d, %d, %s", d.Wall.Year(), d.Wall.Month(), d.Wall.Day(), clockRepr(d.Wall))
	if d.Fold {
		text += ", fold=1"
	}
	if d.Zone != nil {
		text += ", tzinfo=" + d.Zone.Repr(r)
	}
	return text + ")"
}

// since is d - o. Within one zone, Python goes by the wall clock.
func (d DateTime) since(o DateTime, verb string) Delta {
	if (d.Zone == nil) != (o.Zone == nil) {
		panic(Errorf(TypeError, "can't %s offset-naive and offset-aware datetimes", verb))
	}
	if d.Zone == o.Zone {
		return Delta(d.Wall.UnixMicro() - o.Wall.UnixMicro())
	}
	return Delta(d.instant().UnixMicro() - o.instant().UnixMicro())
}

func (d DateTime) Order(_ *Run, other Value) (int, bool) {
	o, ok := other.(DateTime)
	if !ok {
		return 0, false
	}
	return int(d.since(o, "compare")), true
}

// Equal is false between zones for a time that a change of the clocks makes doubtful.
func (d DateTime) Equal(_ *Run, other Value) bool {
	doubtful := func(d DateTime) bool { return d.offset() != DateTime{d.Wall, d.Zone, !d.Fold}.offset() }
	o, ok := other.(DateTime)
	return ok && (d.Zone == nil) == (o.Zone == nil) && d.since(o, "compare") == 0 && (d.Zone == o.Zone || !doubtful(d) && !doubtful(o))
}

func isTemporal(v Value) bool { return Is[DateTime](v) || Is[Date](v) || Is[Delta](v) }

// shift adds to a value that isTemporal.
func shift(v Value, by Delta) Value {
	move := func(t time.Time, by Delta) time.Time { return inRange(time.UnixMicro(t.UnixMicro() + int64(by)).UTC()) }
	switch v := v.(type) {
	case DateTime:
		return DateTime{Wall: move(v.Wall, by), Zone: v.Zone}
	case Date:
		days, _, _ := by.parts()
		return Date{move(v.Wall, Delta(days)*day)}
	}
	return (v.(Delta) + by).bounded()
}

// between is a - b, for two datetimes or two dates.
func between(a, b Value) (Delta, bool) {
	if Is[DateTime](a) && Is[DateTime](b) {
		return a.(DateTime).since(b.(DateTime), "subtract"), true
	}
	if Is[Date](a) && Is[Date](b) {
		return a.(Date).moment().since(b.(Date).moment(), "subtract"), true
	}
	return 0, false
}
