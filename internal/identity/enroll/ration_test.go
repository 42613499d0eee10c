package enroll

import (
	"fmt"
	"testing"
	"time"
)

func TestMailToAnyoneIsBounded(t *testing.T) {
	now := time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
	r := newRations(func() time.Time { return now })
	sent := func(purpose string, tries int) (count int) {
		for i := range tries {
			if r.spend(toAddress(purpose, fmt.Sprintf("n%d@example.org", i)), toAnyone(purpose)) == nil {
				count++
			}
		}
		return count
	}
	if first, other := sent("a", 100), sent("b", 1); first != 60 || other != 1 || len(r.limiters) != 63 {
		t.Errorf("%d and %d were sent, in %d buckets; want 60 and 1, in 63", first, other, len(r.limiters))
	}
	now = now.Add(5*time.Minute + time.Second)
	if got := sent("a", 100); got != 5 {
		t.Errorf("five minutes later %d were sent, want 5", got)
	}
}

func TestAFullTableForgetsNoRation(t *testing.T) {
	now := time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
	r := newRations(func() time.Time { return now })
	for i := range maxBuckets {
		if err := r.spend(fromUser("a", fmt.Sprint(i))); err != nil {
			t.Fatal(err)
		}
	}
	if r.spend(fromUser("a", "new")) == nil || r.spend(fromUser("a", "0")) != nil {
		t.Error("a full table should refuse a new bucket, and serve an old one")
	}
	now = now.Add(61 * time.Minute)
	if err := r.spend(fromUser("a", "new")); err != nil || len(r.limiters) != 2 {
		t.Errorf("an hour later there are %d buckets (%v), want 2", len(r.limiters), err)
	}
}
