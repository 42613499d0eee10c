package policy

import (
	"testing"
	"time"
	_ "time/tzdata"
)

func TestNextOpeningFollowsTheWallClock(t *testing.T) {
	zone, err := time.LoadLocation("Europe/Amsterdam")
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		window     Window
		from, want string
	}{
		"later today":           {Window{From: "09:00", To: "12:00"}, "2027-03-01T08:59:30+01:00", "2027-03-01T09:00:00+01:00"},
		"open already":          {Window{From: "09:00", To: "12:00"}, "2027-03-01T10:00:30+01:00", "2027-03-01T10:00:30+01:00"},
		"next week":             {Window{Days: []string{"mon"}, From: "09:00", To: "12:00"}, "2027-03-01T12:00:00+01:00", "2027-03-08T09:00:00+01:00"},
		"into summer time":      {Window{From: "09:00", To: "12:00"}, "2027-03-27T13:00:00+01:00", "2027-03-28T09:00:00+02:00"},
		"in the skipped hour":   {Window{From: "02:30", To: "04:00"}, "2027-03-28T01:00:00+01:00", "2027-03-28T03:00:00+02:00"},
		"in the hour, repeated": {Window{From: "02:10", To: "02:20"}, "2027-10-31T02:30:00+02:00", "2027-10-31T02:10:00+01:00"},
	} {
		schedule, faults := NewSchedule([]Window{c.window})
		from, err := time.Parse(time.RFC3339, c.from)
		if err != nil || faults != nil {
			t.Fatal(name, err, faults)
		}
		if got := schedule.NextOpening(from.In(zone)).Format(time.RFC3339); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}
