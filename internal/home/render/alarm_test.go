package render

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/template"
)

func TestWhenALiveTemplateIsRenderedAgain(t *testing.T) {
	const ms = time.Millisecond
	lamp, lights := template.Reads{Entities: map[string]bool{"light.a": true}}, template.Reads{Domains: map[string]bool{"light": true}}
	for name, test := range map[string]struct {
		reads template.Reads
		// changes are of light.a, in milliseconds. The first render lasts from 0 to 10.
		changes, want []int64
	}{
		"an entity, at once":           {lamp, []int64{100, 200}, []int64{100, 200}},
		"a change during the render":   {lamp, []int64{5}, []int64{20}},
		"a domain, once a second":      {lights, []int64{100, 200, 1100, 5000}, []int64{1000, 2000, 5000}},
		"the time, as a minute turns":  {template.Reads{Time: true}, []int64{100}, []int64{60_000, 120_000}},
		"a count, not for mere change": {template.Reads{CountedAll: true}, []int64{100}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				var a *alarm
				start, renders := time.Now(), make(chan int64, 10)
				a = newAlarm(func() {
					a.begin()
					renders <- time.Since(start).Milliseconds()
					a.rest(test.reads, 0)
				})
				for _, at := range test.changes {
					time.AfterFunc(time.Duration(at)*ms, func() { a.onChange("light.a", false) })
				}
				a.begin()
				time.Sleep(10 * ms)
				a.rest(test.reads, 10*ms)
				time.Sleep(150 * time.Second)
				a.stop()
				var got []int64
				for len(renders) > 0 {
					got = append(got, <-renders)
				}
				if !slices.Equal(got, test.want) {
					t.Errorf("rendered at %d ms, want %d", got, test.want)
				}
			})
		})
	}
}
