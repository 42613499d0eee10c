package resilience

import (
	"testing"

	"latchkey/test/harness/verify"
)

func TestASocketHasALimitOfSubscriptions(t *testing.T) {
	t.Parallel()
	socket := clientOf(t, newRig(t).Gateway, everything).MustConnect(t)
	command := object{"type": "subscribe_events"}
	first := socket.MustSubscribe(t, command)
	for range 1023 {
		socket.MustSubscribe(t, command)
	}
	reply, err := socket.Command(t.Context(), command)
	if verify.NoError(t, err); reply.Error == nil || reply.Error.Code != "not_allowed" {
		t.Errorf("past the limit: got %s", reply)
	}
	verify.NoError(t, first.Unsubscribe(t.Context()))
	socket.MustSubscribe(t, command)
}
