package clock

import (
	"slices"
	"time"
)

const (
	// slack is the most that the machine's clock may be off without anything being made of it.
	slack = time.Minute
	// far divides a clock that is set to the wrong zone, or missed a night, from one that has the wrong date.
	far = 24 * time.Hour
	// A leap is believed once Latchkey has run for as long as the leap was, or for longestDoubt.
	longestDoubt = 30 * 24 * time.Hour
	maxLeaps     = 32
)

// earliest is before the first release, so a clock that says less has not been set.
var earliest = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)

// leap is a step forward that no running time accounts for. Latchkey may have been stopped for that long, or the clock is wrong.
type leap struct {
	Size time.Duration `json:"size"`
	// Doubt is how much longer Latchkey must run before it believes the leap.
	Doubt time.Duration `json:"doubt"`
}

// state is all that the clock knows. It does no I/O.
type state struct {
	// now is zero until the first reading on a new database.
	now   time.Time
	leaps []leap
	// behind is how much less the machine's clock says.
	behind time.Duration
	// rewound is how far now has gone back, until the stores have followed.
	rewound time.Duration
}

// advance takes a reading of the machine's clock, made ran after the last. It
// returns how far now has moved besides, and whether a leap has come to be believed.
func (s *state) advance(wall time.Time, ran time.Duration) (jump time.Duration, settled bool) {
	if s.now.IsZero() {
		s.now = later(wall, earliest)
	}
	settled = s.age(ran)
	expected := s.now.Add(ran)
	switch gap := wall.Sub(expected); {
	case gap >= 0:
		s.now = wall
		if gap > slack {
			s.leap(gap)
		}
	case gap >= -far:
		// Running a tenth slow, it meets a clock that was put right.
		s.now = later(wall, expected.Add(-ran/10))
	case s.leaptFar() && !wall.Before(expected.Add(-s.leapt()).Add(-far)):
		// The clock is back where it would be without the leaps, so it is they that were wrong.
		// What was made meanwhile goes back by all of them, so a stop since then adds nothing to its life.
		s.now = expected
		s.rewind(expected.Add(-s.leapt()))
		s.now = later(wall, s.now)
	default:
		s.now = expected
	}
	s.behind = s.now.Sub(wall)
	return s.now.Sub(expected), settled
}

func (s *state) age(ran time.Duration) (settled bool) {
	for i := range s.leaps {
		s.leaps[i].Doubt -= ran
		settled = settled || s.leaps[i].Doubt <= 0
	}
	if settled {
		s.leaps = slices.DeleteFunc(s.leaps, func(l leap) bool { return l.Doubt <= 0 })
	}
	return settled
}

func (s *state) leap(size time.Duration) {
	next := leap{size, min(size, longestDoubt)}
	if len(s.leaps) < maxLeaps {
		s.leaps = append(s.leaps, next)
		return
	}
	last := &s.leaps[maxLeaps-1]
	*last = leap{sum(last.Size, next.Size), max(last.Doubt, next.Doubt)}
}

// rewind takes now back to a time, and leaves nothing in doubt.
func (s *state) rewind(to time.Time) {
	s.now, s.rewound, s.leaps = to, sum(s.rewound, max(0, s.now.Sub(to))), nil
}

// leapt is the sum of the leaps that are not yet believed.
func (s *state) leapt() (total time.Duration) {
	for _, l := range s.leaps {
		total = sum(total, l.Size)
	}
	return total
}

func (s *state) leaptFar() bool {
	return slices.ContainsFunc(s.leaps, func(l leap) bool { return l.Size > far })
}

func (s *state) doubt() (d Doubt) {
	if s.behind > slack {
		d.Behind = s.behind
	}
	if s.leaptFar() {
		d.Leapt = s.leapt()
	}
	return d
}

// sum stops at the longest duration, which a clock that is centuries off reaches.
func sum(a, b time.Duration) time.Duration { return a + min(b, 1<<63-1-a) }

func later(a, b time.Time) time.Time {
	if a.Before(b) {
		return b
	}
	return a
}
