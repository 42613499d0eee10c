package effect

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/wire"
)

func state(id, context, parent string) *wire.State {
	return &wire.State{ID: id, Context: wire.Context{ID: context, ParentID: parent}}
}

type findings []string

func (f *findings) add(entities ...string) { *f = append(*f, entities...) }

func (f *findings) are(t *testing.T, want ...string) {
	t.Helper()
	if got := slices.Sorted(slices.Values(*f)); !slices.Equal(got, want) {
		t.Errorf("found %v, want %v", got, want)
	}
}

func TestARunIsFollowedBeforeAndAfterItsAnswer(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var tracker Tracker
		var found findings
		call := tracker.Expect([]string{"script.welcome"})
		tracker.OnState(state("script.welcome", "ours", ""))
		tracker.OnState(state("script.welcome", "another's", ""))
		tracker.OnState(state("lock.front", "ours", ""))
		tracker.OnState(state("lock.back", "another's", ""))
		call.Answered("ours", found.add)
		found.are(t, "lock.front")

		tracker.OnState(state("lock.front", "ours", ""))
		tracker.OnState(state("light.hall", "an automation's", "ours"))
		tracker.OnEvent(wire.Event{
			Type: "call_service", Context: wire.Context{ID: "ours"}, Data: wire.Raw(`{"service_data":{"entity_id":["cover.gate","cover.gone"]}}`),
		}, func(id string) bool { return id == "cover.gate" })
		found.are(t, "cover.gate", "light.hall", "lock.front")

		time.Sleep(span + time.Second)
		tracker.OnState(state("lock.shed", "ours", ""))
		found.are(t, "cover.gate", "light.hall", "lock.front")
		if tracker.busy.Load() {
			t.Error("something is still followed")
		}
	})
}

func TestAFailedCallKeepsItsRunOnlyIfThatIsCertain(t *testing.T) {
	for contexts, want := range map[int][]string{1: {"lock.front"}, 2: nil} {
		var tracker Tracker
		var found findings
		call := tracker.Expect([]string{"script.welcome"})
		for _, context := range []string{"a", "b"}[:contexts] {
			tracker.OnState(state("script.welcome", context, ""))
			tracker.OnState(state("lock.front", context, ""))
		}
		call.Answered("", found.add)
		found.are(t, want...)
	}
}

func TestOtherCallsAndStatesCostNothing(t *testing.T) {
	var tracker Tracker
	other, lamp := state("sensor.power", "other", "parent"), []string{"light.hall"}
	tracker.Expect([]string{"scene.evening"}).Answered("ours", func(...string) {})
	if n := testing.AllocsPerRun(100, func() {
		tracker.OnState(other)
		tracker.Expect(lamp).Answered("lamp", nil)
	}); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
