package policy_test

import (
	"slices"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/policy"
)

func scheduleOf(t *testing.T, texts ...string) policy.Schedule {
	t.Helper()
	var windows []policy.Window
	for _, text := range texts {
		window, err := policy.ParseWindow(text)
		if err != nil {
			t.Fatal(err)
		}
		windows = append(windows, window)
	}
	schedule, faults := policy.NewSchedule(windows)
	if faults != nil {
		t.Fatal(faults)
	}
	return schedule
}

func TestScheduleFollowsTheWallClock(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	// 2027-01-04 is a Monday. Berlin's clocks change on 2027-03-28 and 2027-10-31, at 01:00 UTC.
	for _, tt := range []struct {
		name, window, utc string
		open              bool
	}{
		{"as it opens", "mon-fri 08:00-18:00", "2027-01-04 07:00:00", true},
		{"a second before", "mon-fri 08:00-18:00", "2027-01-04 06:59:59", false},
		{"its last second", "mon-fri 08:00-18:00", "2027-01-08 16:59:59", true},
		{"as it closes", "mon-fri 08:00-18:00", "2027-01-08 17:00:00", false},
		{"another day", "mon-fri 08:00-18:00", "2027-01-09 12:00:00", false},
		{"summer opens an hour earlier in UTC", "mon-fri 08:00-18:00", "2027-07-05 06:00:00", true},
		{"and closes earlier", "mon-fri 08:00-18:00", "2027-07-05 16:00:00", false},
		{"the day is the home's", "tue", "2027-01-04 23:00:00", true},
		{"past midnight", "fri 22:00-06:00", "2027-01-09 04:59:00", true},
		{"not the morning of its own day", "fri 22:00-06:00", "2027-01-08 04:00:00", false},
		{"past the end of the week", "sun 22:00-06:00", "2027-01-04 02:00:00", true},
		{"until midnight", "mon 22:00-00:00", "2027-01-04 22:59:59", true},
		{"and not after", "mon 22:00-00:00", "2027-01-04 23:00:00", false},
		{"days that wrap", "sat-mon", "2027-01-03 12:00:00", true},
		{"the short day opens at eight", "08:00-09:00", "2027-03-28 06:00:00", true},
		{"and closes at nine", "08:00-09:00", "2027-03-28 07:00:00", false},
		{"a start in the skipped hour", "02:30-04:00", "2027-03-28 01:00:00", true},
		{"the long day is not open at seven", "08:00-09:00", "2027-10-31 06:30:00", false},
		{"but at eight", "08:00-09:00", "2027-10-31 07:00:00", true},
		{"the repeated hour, first", "02:00-03:00", "2027-10-31 00:30:00", true},
		{"the repeated hour, again", "02:00-03:00", "2027-10-31 01:30:00", true},
	} {
		t.Run(tt.name, func(t *testing.T) {
			at, err := time.Parse(time.DateTime, tt.utc)
			if err != nil {
				t.Fatal(err)
			}
			if got := scheduleOf(t, tt.window).OpenAt(at.In(berlin)); got != tt.open {
				t.Errorf("%s at %s: open = %v", tt.window, at.In(berlin), got)
			}
		})
	}
}

func TestScheduleIsStoredInOneSpelling(t *testing.T) {
	schedule, faults := policy.NewSchedule([]policy.Window{
		{Days: []string{"Friday", " MON", "mon", "thurs"}, From: "8:05", To: "18:00"}, {From: "22:00"},
	})
	want := []policy.Window{
		{Days: []string{"mon", "thu", "fri"}, From: "08:05", To: "18:00"},
		{Days: []string{"mon", "tue", "wed", "thu", "fri", "sat", "sun"}, From: "22:00", To: "24:00"},
	}
	if diff := cmp.Diff(want, schedule.Windows()); diff != "" || faults != nil {
		t.Errorf("faults %v, windows (-want +got):\n%s", faults, diff)
	}
}

func TestScheduleReportsEveryFault(t *testing.T) {
	_, faults := policy.NewSchedule([]policy.Window{
		{Days: []string{"mo"}, From: "24:00", To: "18:60"}, {Days: []string{}}, {From: "08:00", To: "08:00"}, {From: "8am"},
	})
	var fields []string
	for _, fault := range faults {
		fields = append(fields, fault.Field)
	}
	want := []string{"schedule[0].days", "schedule[0].from", "schedule[0].to", "schedule[1].days", "schedule[2].to", "schedule[3].from"}
	if diff := cmp.Diff(want, fields); diff != "" {
		t.Error(diff)
	}
	if _, faults := policy.NewSchedule(slices.Repeat([]policy.Window{{}}, 101)); len(faults) != 1 {
		t.Errorf("101 windows: faults = %v", faults)
	}
}

func TestParseWindowRefusesHalfAWindow(t *testing.T) {
	for _, text := range []string{"", " ", "mon 08:00", "mon 08:00-", "weekdays 08:00-18:00", "mon- 08:00-18:00", "mon,,tue"} {
		if window, err := policy.ParseWindow(text); err == nil {
			t.Errorf("ParseWindow(%q) = %v", text, window)
		}
	}
}

func TestScheduleCovers(t *testing.T) {
	for _, tt := range []struct {
		outer, inner []string
		want         bool
	}{
		{nil, nil, true},
		{nil, []string{"mon"}, true},
		{[]string{"mon"}, nil, false},
		{[]string{"mon-sun"}, nil, true},
		{[]string{"mon 08:00-12:00", "mon 12:00-18:00"}, []string{"mon 11:00-13:00"}, true},
		{[]string{"mon 08:00-12:00", "mon 12:01-18:00"}, []string{"mon 11:00-13:00"}, false},
		{[]string{"sun-mon"}, []string{"sun 22:00-06:00"}, true},
		{[]string{"sun"}, []string{"sun 22:00-06:00"}, false},
	} {
		if got := scheduleOf(t, tt.outer...).Covers(scheduleOf(t, tt.inner...)); got != tt.want {
			t.Errorf("%q covers %q = %v", tt.outer, tt.inner, got)
		}
	}
}
