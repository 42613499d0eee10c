package policy

import "time"

// NextOpening returns the first moment from t on at which the schedule is open, by the wall clock of t's location.
func (s Schedule) NextOpening(t time.Time) time.Time {
	for !s.OpenAt(t) {
		hour, minute, second := t.Clock()
		at, wait := (int(t.Weekday())+6)%7*minutesInDay+hour*60+minute, minutesInWeek
		for _, open := range s.spans {
			wait = min(wait, (open.from-at+minutesInWeek)%minutesInWeek)
		}
		next := t.Add(time.Duration(wait)*time.Minute - time.Duration(second)*time.Second - time.Duration(t.Nanosecond()))
		// When the clocks change first, the wait is counted anew.
		if _, shift := t.ZoneBounds(); shift.After(t) && shift.Before(next) {
			next = shift
		}
		t = next
	}
	return t
}
