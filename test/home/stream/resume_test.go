package stream

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/home/feed"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

func TestResume(t *testing.T) {
	const changed = "resync access_changed"
	widen := func(f *flat, key token.Issued) {
		f.Regrant(f.t, key.Token.KeyID, policy.Grant{Read: []string{"area:kitchen", "area:attic"}})
	}
	for name, test := range map[string]struct {
		grant     policy.Grant
		meanwhile func(*flat, token.Issued)
		want      []string
	}{
		"nothing happened": {kitchen, func(*flat, token.Issued) {}, nil},
		"changes": {kitchen, func(f *flat, _ token.Issued) {
			for _, step := range []string{"light.table on", "light.attic on", "light.counter on", "light.table off"} {
				id, state, _ := strings.Cut(step, " ")
				f.house.SetState(id, state, nil)
			}
		}, []string{"state_changed light.table on", "state_changed light.counter on", "state_changed light.table off"}},
		"hidden entities come and go": {kitchen, func(f *flat, _ token.Issued) {
			f.put("light.new", "attic")
			f.house.RemoveEntity("light.attic")
		}, nil},
		"entities come and go": {wholeHome, func(f *flat, _ token.Issued) {
			f.put("light.new", "attic")
			f.house.RemoveEntity("light.attic")
		}, []string{"added light.new off", "removed light.attic"}},
		"one enters the grant": {kitchen, func(f *flat, key token.Issued) {
			f.put("light.attic", "kitchen")
			await(f.t, f.Gateway, key.Wire, "/api/states/light.attic", http.StatusOK)
		}, []string{changed}},
		"one leaves the grant": {kitchen, func(f *flat, key token.Issued) {
			f.house.SetState("light.table", "on", nil)
			f.put("light.table", "attic")
			await(f.t, f.Gateway, key.Wire, "/api/states/light.table", http.StatusNotFound)
		}, []string{changed}},
		"one is deleted":    {kitchen, func(f *flat, _ token.Issued) { f.house.RemoveEntity("light.table") }, []string{changed}},
		"the grant widens":  {kitchen, widen, []string{changed}},
		"the grant narrows": {wholeHome, widen, []string{changed}},
		"the same may be read": {kitchen, func(f *flat, key token.Issued) {
			f.Regrant(f.t, key.Token.KeyID, policy.Grant{Control: kitchen.Read})
		}, nil},
		"Core was away": {kitchen, func(f *flat, _ token.Issued) {
			f.down()
			f.house.SetState("light.table", "on", nil)
			f.house.SetState("light.attic", "on", nil)
			f.up()
		}, []string{"connection_changed false", "connection_changed true", "state_changed light.table on"}},
		"too much happened": {kitchen, func(f *flat, _ token.Issued) { f.flood("light.attic", 60) }, []string{"resync too_old"}},
		"Latchkey restarted": {kitchen, func(f *flat, _ token.Issued) {
			f.Stop()
			f.Gateway = gatewaytest.Start(f.t, f.url, f.house.Token(), inDataDir(f.DataDir))
		}, []string{"resync restarted"}},
	} {
		t.Run(name, func(t *testing.T) {
			f := startFlat(t)
			key := f.Issue(t, token.Spec{Grant: test.grant})
			// Polling leaves no stream behind that could still be open when the home changes.
			f.mark()
			since := recent(t, haclient.New(f.URL, key.Wire), "")[0].Seq
			test.meanwhile(f, key)
			f.mark()
			s := overSSE(t, f.Gateway, fmt.Sprintf("token=%s&since=%d", key.Wire, since))
			verify.Same(t, "on resuming", f.drain(s), test.want)
			verify.Same(t, "on resuming again", f.drain(overSocket(t, f.Gateway, s.leave(key.Wire))), nil)
		})
	}
}

func TestResumeInTheMiddleOfANewGrant(t *testing.T) {
	f := startFlat(t)
	key := f.Issue(t, token.Spec{Grant: policy.Grant{Read: []string{markID}}})
	s := overSocket(t, f.Gateway, "token="+key.Wire)
	f.Regrant(t, key.Token.KeyID, kitchen)
	first, last := s.first(), s.first()
	verify.Same(t, "added", briefly([]event{first, last}), []string{"added light.counter off", "added light.table off"})
	verify.Same(t, "after the last", f.drain(overSocket(t, f.Gateway, s.leave(key.Wire))), nil)
	s.position = first.Seq
	verify.Same(t, "after the first", f.drain(overSocket(t, f.Gateway, s.leave(key.Wire))), []string{"resync access_changed"})
}

func TestLastEventIDWins(t *testing.T) {
	f := startFlat(t)
	f.mark()
	client := haclient.New(f.URL, f.owner)
	seq := recent(t, client, "")[0].Seq
	f.house.SetState("light.table", "on", nil)
	for id, want := range map[string]string{fmt.Sprint(seq): "light.table", "nonsense": `"reason":"restarted"`} {
		request, err := haclient.New(f.URL, f.owner).NewRequest(deadline(t), http.MethodGet, streamPath+"?since=1", nil)
		verify.NoError(t, err)
		request.Header.Set("Last-Event-ID", id)
		reply, err := http.DefaultClient.Do(request)
		verify.NoError(t, err)
		if data := firstData(t, reply.Body); !strings.Contains(data, want) {
			t.Errorf("after %s came %s", id, data)
		}
		reply.Body.Close()
	}
}

func TestOutage(t *testing.T) {
	eachTransport(t, func(t *testing.T, open transport) {
		f := startFlat(t)
		before, owner := open(t, f.Gateway, "token="+f.Token(t, kitchen)), open(t, f.Gateway, "token="+f.owner)
		f.down()
		await(t, f.Gateway, f.owner, "/api/v1/events", http.StatusServiceUnavailable)
		during := open(t, f.Gateway, "token="+f.Token(t, policy.Grant{Read: []string{markID, "light.table"}}))
		losing := open(t, f.Gateway, "token="+f.Token(t, kitchen))
		f.house.SetState("light.table", "on", nil)
		f.house.SetState("light.attic", "on", nil)
		f.house.RemoveEntity("light.counter")
		f.put("light.new", "attic")
		f.up()

		const away, back, table = "connection_changed false", "connection_changed true", "state_changed light.table on"
		verify.Same(t, "open before", f.drain(before), []string{away, back, "removed light.counter", table})
		verify.Same(t, "opened during", f.drain(during), []string{away, back, table})
		verify.Same(t, "opened during, and lost an entity", f.drain(losing), []string{away, back, "resync access_changed", table})
		verify.Same(t, "the owner", f.drain(owner), []string{away, back, "removed light.counter", table, "state_changed light.attic on", "added light.new off"})
	})
}

func TestRecentEventsAreThoseOfTheGrantNow(t *testing.T) {
	f := startFlat(t)
	secret := f.Token(t, kitchen)
	f.house.SetState("light.table", "on", nil)
	f.house.SetState("light.attic", "on", nil)
	f.house.SetState("light.counter", "on", nil)
	f.put("light.table", "attic")
	f.put("light.new", "kitchen")
	await(t, f.Gateway, secret, "/api/states/light.new", http.StatusOK)
	await(t, f.Gateway, secret, "/api/states/light.table", http.StatusNotFound)

	reply, err := haclient.New(f.URL, secret).Get(t.Context(), "/api/v1/events")
	verify.NoError(t, err)
	var events []event
	verify.NoError(t, reply.Decode(&events))
	verify.Same(t, "events", briefly(events), []string{"added light.new off", "state_changed light.counter on", "connection_changed true"})
	verify.Same(t, "total", reply.Header.Get("X-Total-Count"), "3")
}

func TestSeqDoesNotCountHiddenEvents(t *testing.T) {
	f := startFlat(t)
	s := overSocket(t, f.Gateway, "token="+f.Token(t, kitchen))
	f.mark()
	for i := range 50 {
		f.house.SetState("light.attic", fmt.Sprint(i), nil)
	}
	f.mark()
	// The step is the time between them, which the timestamps tell anyway.
	a, b := s.first(), s.first()
	if step, between := b.Seq-a.Seq, b.Timestamp.Sub(a.Timestamp).Microseconds(); step <= 51 || step > 2*between+100_000 {
		t.Errorf("seq moved by %d in %d µs", step, between)
	}
}

func TestHeartbeatsKeepAQuietReaderInTheJournal(t *testing.T) {
	f := startFlat(t)
	secret := f.Token(t, kitchen)
	plain := []*follower{overSSE(t, f.Gateway, "token="+secret), overSocket(t, f.Gateway, "token="+secret)}
	asking := []*follower{overSSE(t, f.Gateway, "heartbeat=true&token="+secret), overSocket(t, f.Gateway, "heartbeat=true&token="+secret)}
	f.flood("light.attic", 60)
	flooded := recent(t, haclient.New(f.URL, f.owner), "limit=1")[0].Seq
	for _, s := range asking {
		beats := s.until(func(e event) bool { return e.Seq > flooded })
		if len(beats) < 2 || slices.ContainsFunc(beats, func(e event) bool { return e.Type != feed.EventHeartbeat }) {
			t.Errorf("a quiet reader got %q", briefly(beats))
		}
	}
	for _, s := range asking {
		verify.Same(t, "resuming from a heartbeat", f.drain(overSSE(t, f.Gateway, s.leave(secret))), nil)
	}
	// Server-sent events begin with a heartbeat, and a socket does not.
	for i, want := range []int{2, 1} {
		verify.Eventually(t, func() error {
			if verify.Same(t, "without asking", f.drain(plain[i]), nil); plain[i].beats < want {
				return fmt.Errorf("%d heartbeats", plain[i].beats)
			}
			return nil
		})
	}
}
