package consent

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"latchkey/internal/identity/identitytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/verify"
)

func TestACodeLapsesWhicheverWayTheClockGoes(t *testing.T) {
	var all approvals
	now := time.Now()
	code, err := all.add(&approval{at: now})
	verify.NoError(t, err)
	for age, want := range map[time.Duration]bool{CodeLife - 1: true, 1 - CodeLife: true, CodeLife: false, -CodeLife: false} {
		verify.Same(t, age.String(), all.find(code, now.Add(age)) != nil, want)
	}
}

func TestAFullTableMakesRoomOnlyFromOnesOwnOrTheLapsed(t *testing.T) {
	var all approvals
	now := time.Now()
	add := func(user int, at time.Time) (string, error) {
		return all.add(&approval{by: policy.Caller{UserID: strconv.Itoa(user)}, at: at})
	}
	codes := make([]string, maxApprovals)
	for i := range codes {
		var err error
		codes[i], err = add(i/maxUserApprovals, now)
		verify.NoError(t, err)
	}
	identitytest.Want(t, "a newcomer", identitytest.ErrorOf(add(-1, now)), ErrBusy)
	identitytest.Want(t, "the second person", identitytest.ErrorOf(add(1, now)), nil)
	gone := slices.DeleteFunc(slices.Clone(codes), func(code string) bool { return all.find(code, now) != nil })
	verify.Same(t, "the codes that gave way", gone, []string{codes[maxUserApprovals]})
	identitytest.Want(t, "a newcomer, later", identitytest.ErrorOf(add(-1, now.Add(CodeLife))), nil)
}
