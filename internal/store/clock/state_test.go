package clock

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

const day, year = 24 * time.Hour, 365 * 24 * time.Hour

var start = time.Date(2027, 3, 1, 12, 0, 0, 0, time.UTC)

func TestWhatIsMadeOfTheMachinesClock(t *testing.T) {
	// Times are counted from start.
	type reading struct{ wall, ran time.Duration }
	unset := time.Unix(0, 0).Sub(start)
	for name, test := range map[string]struct {
		readings           []reading
		now, sure, rewound time.Duration
		doubt              Doubt
	}{
		"steady":                      {readings: []reading{{day, day}}, now: day, sure: day},
		"a night off":                 {readings: []reading{{8 * time.Hour, 0}}, now: 8 * time.Hour},
		"and as long again":           {readings: []reading{{8 * time.Hour, 0}, {16 * time.Hour, 8 * time.Hour}}, now: 16 * time.Hour, sure: 16 * time.Hour},
		"a second back":               {readings: []reading{{-time.Second, 0}}},
		"an hour back":                {readings: []reading{{-time.Hour, 0}}, doubt: Doubt{Behind: time.Hour}},
		"which is made up slowly":     {readings: []reading{{-time.Hour, 0}, {4 * time.Hour, 5 * time.Hour}}, now: 270 * time.Minute, sure: 270 * time.Minute, doubt: Doubt{Behind: 30 * time.Minute}},
		"and wholly":                  {readings: []reading{{-time.Hour, 0}, {10 * time.Hour, 11 * time.Hour}}, now: 10 * time.Hour, sure: 10 * time.Hour},
		"1970, where time goes on":    {readings: []reading{{unset, 0}, {unset + day, day}}, now: day, sure: day, doubt: Doubt{Behind: -unset}},
		"1970, put right":             {readings: []reading{{unset, 0}, {time.Hour, time.Hour}}, now: time.Hour, sure: time.Hour},
		"a year ahead":                {readings: []reading{{year, 0}, {year + day, day}}, now: year + day, sure: day, doubt: Doubt{Leapt: year}},
		"for a month":                 {readings: []reading{{year, 0}, {year + 30*day, 30 * day}}, now: year + 30*day, sure: year + 30*day},
		"a year ahead, put right":     {readings: []reading{{year, 0}, {year + day, day}, {3 * day, 0}}, now: 3 * day, sure: 3 * day, rewound: year},
		"by way of 1970":              {readings: []reading{{year, 0}, {unset, 0}, {time.Hour, time.Hour}}, now: time.Hour, sure: time.Hour, rewound: year},
		"to an hour before the leap":  {readings: []reading{{year, 0}, {-time.Hour, 0}}, rewound: year, doubt: Doubt{Behind: time.Hour}},
		"a week off, an hour back":    {readings: []reading{{7 * day, 0}, {7*day - time.Hour, 0}}, now: 7 * day, doubt: Doubt{time.Hour, 7 * day}},
		"a week off, a month back":    {readings: []reading{{7 * day, 0}, {-23 * day, 0}}, now: 7 * day, doubt: Doubt{30 * day, 7 * day}},
		"back into a leap of old":     {readings: []reading{{7 * day, 0}, {14 * day, 7 * day}, {9 * day, 0}}, now: 14 * day, sure: 14 * day, doubt: Doubt{Behind: 5 * day}},
		"two leaps, and both undone":  {readings: []reading{{year, 0}, {2 * year, 0}, {0, 0}}, rewound: 2 * year},
		"back across two short leaps": {readings: []reading{{20 * time.Hour, 0}, {40 * time.Hour, 0}, {0, 0}}, now: 40 * time.Hour, doubt: Doubt{Behind: 40 * time.Hour}},
	} {
		s := state{now: start}
		for _, r := range test.readings {
			s.advance(start.Add(r.wall), r.ran)
		}
		if now := s.now.Sub(start); now != test.now || now-s.leapt() != test.sure || s.rewound != test.rewound || s.doubt() != test.doubt {
			t.Errorf("%s: now %v, sure %v, rewound %v, %+v; want %v, %v, %v, %+v",
				name, now, now-s.leapt(), s.rewound, s.doubt(), test.now, test.sure, test.rewound, test.doubt)
		}
	}
}

func TestAFirstStartIn1970HasAPossibleTime(t *testing.T) {
	var s state
	if s.advance(time.Unix(0, 0), 0); !s.now.Equal(earliest) || s.doubt().Behind == 0 {
		t.Errorf("the time is %v, with %+v", s.now, s.doubt())
	}
}

func TestNoReadingsTakeTheTimeBehindWhatHasCertainlyPassed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, least := state{now: start}, start
		for range 60 {
			ran := time.Duration(rapid.Int64Range(0, 48).Draw(t, "hours")) * time.Hour
			unit := rapid.SampledFrom([]time.Duration{time.Second, time.Hour, day, year}).Draw(t, "unit")
			wall := least.Add(time.Duration(rapid.Int64Range(-60, 60).Draw(t, "off")) * unit)
			before, rewound := s.now, s.rewound
			s.advance(wall, ran)
			least = least.Add(ran - ran/10)
			if s.now.Before(least) || s.now.Before(wall) || s.now.Before(before) && s.rewound == rewound && rewound < 200*year || len(s.leaps) > maxLeaps {
				t.Fatalf("%v became %v, and at least %v has come", before, s.now, least)
			}
		}
	})
}
