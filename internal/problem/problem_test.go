package problem_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"latchkey/internal/problem"
)

func TestTheOutermostProblemIsTold(t *testing.T) {
	disk := errors.New("open /data/latchkey.db: no space left")
	inner := problem.New(problem.Storage, "unwritable", "The disk is full.")
	outer := problem.New(problem.Conflict, "stuck", "It is stuck.")
	for _, test := range []struct {
		err           error
		code, message string
	}{
		{disk, "internal_error", problem.InternalMessage},
		{fmt.Errorf("save: %w (%w)", inner, disk), "unwritable", "The disk is full."},
		{errors.Join(disk, inner), "unwritable", "The disk is full."},
		{outer.Wrapping(inner.Wrapping(disk)), "stuck", "It is stuck."},
	} {
		if p := problem.Of(test.err); p.Code != test.code || p.Message != test.message || !errors.Is(test.err, disk) {
			t.Errorf("%v is told as %#v", test.err, p)
		}
	}
	if inner.Cause != nil || outer.Cause != nil {
		t.Error("giving a cause changed the shared value")
	}
	if problem.Is(nil, problem.Internal) || problem.HasCode(nil, "internal_error") {
		t.Error("no error passes for a problem")
	}
}

func TestAWaitIsRoundedUp(t *testing.T) {
	for wait, want := range map[time.Duration]string{
		1500 * time.Millisecond: "Slow down. Try again in 2 s.",
		time.Minute:             "Slow down. Try again in 60 s.",
		61 * time.Second:        "Slow down. Try again in 2 minutes.",
	} {
		if p := problem.Wait(problem.Limited, "rate_limited", "Slow down.", wait); p.Message != want || p.RetryAfter != wait || p.Error() != "Slow down." {
			t.Errorf("%v gives %#v", wait, p)
		}
	}
}
