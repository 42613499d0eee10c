package policy

import (
	"math/rand/v2"
	"testing"
	"time"
)

func TestAScheduleStaysOpenForAsLongAsItSays(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	s, _ := NewSchedule([]Window{{Days: []string{"sat", "sun"}, From: "22:00", To: "02:30"}, {From: "08:00", To: "09:15"}})
	random := rand.New(rand.NewPCG(1, 2))
	// The clocks change on the Sunday after each.
	for _, saturday := range []time.Time{time.Date(2027, 3, 27, 0, 0, 0, 0, berlin), time.Date(2027, 10, 30, 0, 0, 0, 0, berlin)} {
		for range 500 {
			now := saturday.Add(time.Duration(random.Int64N(int64(72 * time.Hour))))
			if !s.OpenAt(now) {
				continue
			}
			until := s.OpenUntil(now)
			for at := until.Add(-1); at.After(now); at = at.Add(-time.Minute) {
				if !s.OpenAt(at) {
					t.Fatalf("at %v it is open until %v, but not at %v", now, until, at)
				}
			}
			turns := until.IsDST() != now.IsDST() || until.Format("Mon 15:04") == "Mon 00:00"
			if !until.After(now) || s.OpenAt(until) && !turns {
				t.Fatalf("at %v it is open only until %v", now, until)
			}
		}
	}
	if until := (Schedule{}).OpenUntil(time.Now()); !until.IsZero() {
		t.Errorf("no schedule closes at %v", until)
	}
}
