package haapi

import (
	"slices"
	"testing"
	"testing/synctest"
)

func TestAnOutboxDropsItsClientOnceAndLeavesNoHole(t *testing.T) {
	for name, c := range map[string]struct{ size, fit int }{
		"by size":           {1 << 20, maxQueuedBytes>>20 + 1},
		"by count":          {0, maxQueuedMessages},
		"one large message": {maxQueuedBytes + 1, 1},
	} {
		drops := 0
		out := newOutbox(func() { drops++ })
		fill := func(count int) {
			body := make([]byte, c.size)
			for id := range count {
				out.put(message{id: int64(id), body: body})
			}
		}
		fill(c.fit)
		taken := out.take()
		if len(taken) != c.fit || drops != 0 || !slices.IsSortedFunc(taken, func(a, b message) int { return int(a.id - b.id) }) {
			t.Errorf("%s: took %d messages after %d drops, want %d in order after none", name, len(taken), drops, c.fit)
		}
		fill(c.fit + 1)
		out.take()
		fill(1)
		if left := len(out.take()); left != 0 || drops != 1 {
			t.Errorf("%s: %d messages after %d drops, want none after one", name, left, drops)
		}
	}
}

func TestABusyOutboxHoldsUpTheNextCommand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out, done := newOutbox(func() {}), make(chan struct{})
		for i, release := range []func(){func() { out.take() }, func() { close(done) }} {
			out.put(message{body: make([]byte, busyBytes)})
			out.waitForRoom(done)
			out.put(message{body: []byte("1")})
			waiting := true
			go func() {
				out.waitForRoom(done)
				waiting = false
			}()
			if synctest.Wait(); !waiting {
				t.Fatalf("case %d did not wait", i)
			}
			release()
			if synctest.Wait(); waiting {
				t.Fatalf("case %d still waits", i)
			}
		}
	})
}

func TestCoalescingLeavesLargeMessagesAlone(t *testing.T) {
	large := slices.Repeat([]byte("1"), coalescedBytes+1)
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
