package policy

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

const (
	maxWindows    = 100
	minutesInDay  = 24 * 60
	minutesInWeek = 7 * minutesInDay
)

var weekdays = []string{"monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"}

// Window is a stretch of hours on some days of the week, as people write it.
type Window struct {
	Days []string `json:"days,omitempty" doc:"The days on which the window opens, mon to sun. Default: every day"`
	From string   `json:"from,omitempty" doc:"When it opens, such as 08:00. Default: 00:00"`
	To   string   `json:"to,omitempty" doc:"When it closes. A time before from is on the next day. Default: 24:00"`
}

func (w Window) String() string { return strings.Join(w.Days, ",") + " " + w.From + "-" + w.To }

// Schedule is the hours of the week in which a key works. It follows the clock
// on the wall, so 08:00 is 08:00 in summer and in winter. The zero value is
// always open.
type Schedule struct {
	windows []Window
	spans   []span // sorted, and merged where they touch
}

// span is in minutes since Monday 00:00, and excludes to.
type span struct{ from, to int }

// NewSchedule checks windows and puts them in one spelling. It reports every fault.
func NewSchedule(windows []Window) (Schedule, []Fault) {
	if len(windows) > maxWindows {
		return Schedule{}, []Fault{{"schedule", fmt.Sprintf("a schedule may have %d windows", maxWindows)}}
	}
	var s Schedule
	var faults []Fault
	for i, w := range windows {
		for _, fault := range s.add(w) {
			faults = append(faults, Fault{fmt.Sprintf("schedule[%d].%s", i, fault.Field), fault.Reason})
		}
	}
	s.merge()
	return s, faults
}

func (s *Schedule) add(w Window) (faults []Fault) {
	days, err := parseDays(w.Days)
	if err != nil {
		faults = append(faults, Fault{"days", err.Error()})
	}
	from, ok := parseClock(w.From, 0)
	if !ok || from == minutesInDay {
		faults = append(faults, Fault{"from", fmt.Sprintf("%q is not a time from 00:00 to 23:59", w.From)})
	}
	to, ok := parseClock(w.To, minutesInDay)
	if !ok {
		faults = append(faults, Fault{"to", fmt.Sprintf("%q is not a time from 00:00 to 24:00", w.To)})
	}
	if faults == nil && from == to {
		faults = append(faults, Fault{"to", "the window closes as it opens; a whole day is 00:00 to 24:00"})
	}
	if faults != nil {
		return faults
	}

	w = Window{From: formatClock(from), To: formatClock(to)}
	if to < from {
		to += minutesInDay
	}
	for _, day := range days {
		w.Days = append(w.Days, weekdays[day][:3])
		start, end := day*minutesInDay+from, day*minutesInDay+to
		s.spans = append(s.spans, span{start, min(end, minutesInWeek)})
		if end > minutesInWeek {
			s.spans = append(s.spans, span{0, end - minutesInWeek})
		}
	}
	s.windows = append(s.windows, w)
	return nil
}

func (s *Schedule) merge() {
	slices.SortFunc(s.spans, func(a, b span) int { return a.from - b.from })
	var merged []span
	for _, next := range s.spans {
		if last := len(merged) - 1; last >= 0 && next.from <= merged[last].to {
			merged[last].to = max(merged[last].to, next.to)
		} else {
			merged = append(merged, next)
		}
	}
	s.spans = merged
}

// Windows returns the schedule as it is stored and shown. It is never nil.
func (s Schedule) Windows() []Window { return append([]Window{}, s.windows...) }

// Always reports whether the schedule has no windows, and so sets no bound.
func (s Schedule) Always() bool { return len(s.windows) == 0 }

// OpenAt reports whether the wall clock of t's location is inside a window.
func (s Schedule) OpenAt(t time.Time) bool {
	hour, minute, _ := t.Clock()
	at := (int(t.Weekday())+6)%7*minutesInDay + hour*60 + minute
	return s.holds(span{at, at + 1})
}

// Covers reports whether s is open whenever other is.
func (s Schedule) Covers(other Schedule) bool {
	if other.Always() {
		return s.holds(span{0, minutesInWeek})
	}
	return !slices.ContainsFunc(other.spans, func(inner span) bool { return !s.holds(inner) })
}

func (s Schedule) holds(inner span) bool {
	return s.Always() || slices.ContainsFunc(s.spans, func(outer span) bool {
		return outer.from <= inner.from && inner.to <= outer.to
	})
}

func (s Schedule) String() string {
	texts := make([]string, len(s.windows))
	for i, w := range s.windows {
		texts[i] = w.String()
	}
	return strings.Join(texts, "; ")
}
