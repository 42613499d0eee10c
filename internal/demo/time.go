package demo

import (
	"encoding/json"
	"strings"
	"time"
)

const day = 24 * time.Hour

// isoTime writes a time as Python does, with no fraction on a whole second.
func isoTime(t time.Time) string {
	if t.Nanosecond() == 0 {
		return t.UTC().Format("2006-01-02T15:04:05-07:00")
	}
	return t.UTC().Format("2006-01-02T15:04:05.000000-07:00")
}

func epochTime(t time.Time) json.Number { return decimal(float64(t.UnixMicro()) / 1e6) }

// parseTime reads the forms that Core reads. A time with no zone is in the
// home's, which is UTC all year.
func parseTime(text string) (time.Time, bool) {
	text = strings.Replace(text, " ", "T", 1)
	for _, layout := range []string{
		time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05",
		"2006-01-02T15:04Z07:00", "2006-01-02T15:04", time.DateOnly,
	} {
		if t, err := time.Parse(layout, text); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// durationOf reads an object such as {"hours": 2}.
func durationOf(value any) time.Duration {
	var total time.Duration
	for name, unit := range map[string]time.Duration{
		"weeks": 7 * day, "days": day, "hours": time.Hour, "minutes": time.Minute,
		"seconds": time.Second, "milliseconds": time.Millisecond,
	} {
		total += time.Duration(numberOf(objectOf(value)[name]) * float64(unit))
	}
	return total
}

// timer is a later step of something that moves.
type timer struct {
	due  time.Time
	work func()
}

// later runs work after a delay while Run is going. Otherwise it runs right
// after the reply, so that tests see Core's order of events without a wait.
func (h *Home) later(delay time.Duration, work func()) {
	if !h.running {
		h.soon(work)
		return
	}
	h.timers = append(h.timers, timer{time.Now().Add(delay), work})
}

func (h *Home) runTimers(now time.Time) {
	timers := h.timers
	h.timers = nil
	for _, t := range timers {
		if t.due.After(now) {
			h.timers = append(h.timers, t)
		} else {
			t.work()
		}
	}
}
