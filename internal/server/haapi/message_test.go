package haapi

import (
	"slices"
	"testing"

	"latchkey/internal/server/stream"
)

func TestCoalescingLeavesLargeMessagesAlone(t *testing.T) {
	large := slices.Repeat([]byte("1"), stream.BatchBytes+1)
	messages := []message{
		{resultMessage, 1, []byte("null")}, {eventMessage, 1, []byte("{}")}, {body: large}, {body: []byte("2")},
	}
	want := []string{`[{"id":1,"type":"result","success":true,"result":null},{"id":1,"type":"event","event":{}}]`, string(large), "2"}
	var got []string
	for len(messages) > 0 {
		var frame []byte
		frame, messages = appendFrame(nil, messages, true)
		got = append(got, string(frame))
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %.120q, want %.120q", got, want)
	}
}
