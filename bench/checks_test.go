//go:build linux

package main

import (
	"context"
	"fmt"
	"strings"
	"testing"
)

func TestACrowdNoticesEachKindOfLoss(t *testing.T) {
	for name, tt := range map[string]struct {
		got    []int
		passes bool
	}{
		"all, in any order": {[]int{2, 1, 3}, true},
		"one lost":          {[]int{1, 3}, false},
		"one twice":         {[]int{1, 2, 2, 3}, false},
		"one in its place":  {[]int{1, 1, 3}, false},
		"another's change":  {[]int{1, 2, 4}, false},
	} {
		c := &crowd{members: []*subscriber{{}, {}}}
		for i, numbers := range [][]int{{1, 2, 3}, tt.got} {
			var frame []byte
			for _, n := range numbers {
				frame = fmt.Appendf(frame, `{"id":2,"type":"event","event":{"c":{"sensor.a":{"+":{"s":"%d","lc":1.5}}}}},`, n)
			}
			c.delivered.Add(c.members[i].note(frame, 0))
		}
		waited, giveUp := context.WithCancel(t.Context())
		giveUp()
		if arrivals, err := c.collect(waited, toEach([]int{1, 2, 3})); tt.passes != (err == nil && len(arrivals) == 6) {
			t.Errorf("%s: %d arrivals, and the error %v", name, len(arrivals), err)
		}
	}
}

func TestAReportJudgesTheMedianOfEachRoundsRatio(t *testing.T) {
	var text strings.Builder
	r := report{out: &text}
	r.section("Work")
	ratios := samples{10, 90, 40, 5}.over(samples{10, 30, 20, 1})
	r.judge("Enough", ratios, "x", atLeast(2.5))
	r.judge("Too much", ratios, "x", atMost(2.4))
	r.summarize()
	want := "Work Enough 2.5 x (1 to 5) at least 2.5: met Too much 2.5 x (1 to 5) at most 2.4: MISSED 1 of 2 targets met. Missed: Work: Too much"
	if got := strings.Join(strings.Fields(text.String()), " "); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}
