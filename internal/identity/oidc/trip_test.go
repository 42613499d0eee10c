package oidc

import (
	"strconv"
	"testing"
)

func TestSpentStatesAreBounded(t *testing.T) {
	var spent spentStates
	for i := range maxSpent + 10 {
		if !spent.spend(strconv.Itoa(i), int64(100+i), 0) {
			t.Fatalf("state %d was taken for used", i)
		}
	}
	if len(spent.expires) != maxSpent || spent.spend("10", 110, 0) {
		t.Errorf("%d states are kept, or one of the newest was forgotten", len(spent.expires))
	}
	spent.spend("late", 1<<20, 1<<19)
	if spent.release("late"); len(spent.expires) != 0 {
		t.Errorf("%d states outlast their trips", len(spent.expires))
	}
}
