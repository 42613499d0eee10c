package policy

import "time"

// OpenUntil returns a time up to which a schedule that is open at t stays so, or zero for one
// that always is. It may stay open beyond: ask again then, as the week or the zone's offset turns.
func (s Schedule) OpenUntil(t time.Time) time.Time {
	if s.Always() {
		return time.Time{}
	}
	hour, minute, second := t.Clock()
	at, until := (int(t.Weekday())+6)%7*minutesInDay+hour*60+minute, t
	for _, open := range s.spans {
		if open.from <= at && at < open.to {
			until = t.Add(time.Duration(open.to-at)*time.Minute - time.Duration(second)*time.Second - time.Duration(t.Nanosecond()))
		}
	}
	_, shift := t.ZoneBounds()
	return FirstEnd(until, shift)
}

// FirstEnd returns the earlier of two ends, of which zero is never.
func FirstEnd(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
