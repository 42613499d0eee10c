package stream

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"latchkey/internal/budget"
)

type message struct {
	id   int64
	body []byte
}

func (m message) Size() int { return len(m.body) }

func TestAnOutboxDropsItsClientOnceAndLeavesNoHole(t *testing.T) {
	for name, c := range map[string]struct{ size, fit int }{
		"by size":        {1 << 20, maxQueuedBytes>>20 + 2},
		"by count":       {0, maxQueuedMessages},
		"large messages": {maxQueuedBytes + 1, 2},
	} {
		drops := 0
		out := NewOutbox[message](func() { drops++ })
		fill := func(count int) {
			body := make([]byte, c.size)
			for id := range count {
				out.Put(message{id: int64(id), body: body})
			}
		}
		fill(c.fit)
		taken := out.take(nil)
		if len(taken) != c.fit || drops != 0 || !slices.IsSortedFunc(taken, func(a, b message) int { return int(a.id - b.id) }) {
			t.Errorf("%s: took %d messages after %d drops, want %d in order after none", name, len(taken), drops, c.fit)
		}
		fill(c.fit + 1)
		out.take(nil)
		fill(1)
		if left := len(out.take(nil)); left != 0 || drops != 1 {
			t.Errorf("%s: %d messages after %d drops, want none after one", name, left, drops)
		}
	}
}

func TestEventsCanQueueBehindALargeReply(t *testing.T) {
	out := NewOutbox[message](func() { t.Error("the client was dropped") })
	sizes := []int{100, 60 << 20, 100, 100}
	for _, size := range sizes {
		out.Put(message{body: make([]byte, size)})
	}
	if taken := len(out.take(nil)); taken != len(sizes) {
		t.Errorf("took %d messages, want %d", taken, len(sizes))
	}
}

func TestABusyOutboxHoldsUpTheNextCommand(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out, done := NewOutbox[message](func() {}), make(chan struct{})
		for i, release := range []func(){func() { out.take(nil) }, func() { close(done) }} {
			out.Put(message{body: make([]byte, busyBytes)})
			out.WaitForRoom(done)
			out.Put(message{body: []byte("1")})
			waiting := true
			go func() {
				out.WaitForRoom(done)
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

func TestTheWriterIsWokenOnceUntilItFindsNothing(t *testing.T) {
	out, wakes := NewOutbox[message](func() {}), 0
	expect := func(step string, want int) {
		if wakes != want {
			t.Errorf("%s: %d wakes, want %d", step, wakes, want)
		}
	}
	out.Put(message{id: 1})
	out.attach(nil, func() { wakes++ })
	expect("a message from before the writer came", 1)

	first := out.take(nil)
	out.Put(message{id: 2})
	expect("a message during a write", 1)
	second := out.take(first)
	out.Put(message{id: 3})
	if len(second) != 1 || second[0].id != 2 {
		t.Errorf("the batch that is being written became %v", second)
	}

	if left := out.take(out.take(second)); left != nil {
		t.Errorf("%v is left", left)
	}
	out.Put(message{id: 4})
	expect("a message after the writer has gone", 2)
}

func TestSharedMessagesCountOnlyAgainstAClientThatLags(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const size = 1 << 20
		tab, dropped := budget.NewPool(3*size, budget.Full("No room.")).Hold(budget.Owner{}), false
		out, m := NewOutbox[message](func() { dropped = true }), message{body: make([]byte, size)}
		out.attach(tab, func() {})
		want := func(when string, counted int) {
			t.Helper()
			if got := tab.Size(); got != counted || dropped {
				t.Errorf("%s: %d bytes are counted, want %d; dropped: %t", when, got, counted, dropped)
			}
		}
		out.Put(m)
		want("shared", 0)
		out.PutOwn(m, size)
		want("its own", size)
		out.take(nil)
		want("being written", size)
		time.Sleep(lagLimit + time.Millisecond)
		want("lagging", 2*size)
		out.take(nil)
		want("written", 0)
		if out.PutOwn(m, 4*size); !dropped {
			t.Error("a client for which there is no room was not dropped")
		}
	})
}
