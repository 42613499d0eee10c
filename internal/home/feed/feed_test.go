package feed_test

import (
	"fmt"
	"log/slog"
	"math/rand/v2"
	"net/http/httptest"
	"runtime/debug"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/internal/home/feed"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/internal/hass"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
	"latchkey/test/harness/verify"
)

// sensors is more than a subscription is told of with the house locked.
const sensors, lamp = 300, "light.lamp"

func sensor(n int) string { return "sensor.s" + strconv.Itoa(n) }

func start(t *testing.T) (*demo.Home, *feed.Feed) {
	t.Helper()
	home := demo.New(demo.Options{Empty: true})
	home.PutEntity(demo.Entity{ID: lamp, State: "off", Entry: &demo.Entry{}})
	for n := range sensors {
		home.PutEntity(demo.Entity{ID: sensor(n), State: "0", Entry: &demo.Entry{}})
	}
	core, logger := httptest.NewServer(home), slog.New(slog.DiscardHandler)
	t.Cleanup(core.Close)
	m := mirror.New(mirror.Options{URL: core.URL, SocketURL: "ws" + core.URL[len("http"):] + "/api/websocket", Token: home.Token(), Logger: logger})
	f := feed.New(guard.New(m, nil, logger), guard.NewTap(m))
	listener := f.Listener()
	listener.OnConnection = func(*hass.Socket) {}
	m.Listen(listener)
	var running sync.WaitGroup
	running.Go(func() { m.Run(t.Context()) })
	t.Cleanup(running.Wait)
	verify.NoError(t, m.WaitConnected(t.Context()))
	return home, f
}

// key is a caller whose grant a test changes.
type key struct {
	id     string
	access atomic.Pointer[policy.Access]
}

func newKey(id string, read ...string) *key {
	k := &key{id: id}
	k.grant(read...)
	return k
}

func (k *key) grant(read ...string) { k.access.Store(policy.Compile(policy.Grant{Read: read})) }

func (k *key) subscribe(f *feed.Feed, watch feed.Watch) *feed.Subscription {
	watch.Access, watch.OnStart = k.access.Load, func() {}
	return f.Subscribe(policy.Caller{ID: k.id, Access: k.access.Load()}, watch)
}

// replica is a client's copy of the states. It fails the test on a change that does not follow from the last.
type replica struct {
	t      *testing.T
	mu     sync.Mutex
	values map[string]string
	// before, if set, is called before anything is taken in.
	before func()
}

func (r *replica) watch() feed.Watch {
	r.values = map[string]string{}
	return feed.Watch{OnChange: func(c *wire.Change) { r.take(c) }, OnSnapshot: func(states []*wire.State) {
		for _, state := range states {
			r.take(&wire.Change{New: state})
		}
	}}
}

func (r *replica) take(c *wire.Change) {
	if r.before != nil {
		r.before()
	}
	c.Diff()
	r.mu.Lock()
	defer r.mu.Unlock()
	if held, has := r.values[c.ID()]; has != (c.Old != nil) || has && held != c.Old.Value {
		r.t.Errorf("%s was %q, and then came %s", c.ID(), held, c.Event())
	}
	if delete(r.values, c.ID()); c.New != nil {
		r.values[c.ID()] = c.New.Value
	}
}

func (r *replica) await(count int, id, value string) {
	r.t.Helper()
	verify.Eventually(r.t, func() error {
		r.mu.Lock()
		defer r.mu.Unlock()
		return verify.Equal("the count and "+id, fmt.Sprint(len(r.values), r.values[id]), fmt.Sprint(count, value))
	})
}

func TestLargeNewsForOneCallerHoldsUpNobody(t *testing.T) {
	for name, begin := range map[string]func(*demo.Home, *feed.Feed, feed.Watch){
		"a snapshot": func(_ *demo.Home, f *feed.Feed, watch feed.Watch) { newKey("greedy", "sensor.*").subscribe(f, watch) },
		"a regrant": func(_ *demo.Home, f *feed.Feed, watch feed.Watch) {
			greedy := newKey("greedy")
			subscription := greedy.subscribe(f, watch)
			greedy.grant("sensor.*")
			subscription.Refresh()
		},
		"a regrant that an edit finds first": func(home *demo.Home, f *feed.Feed, watch feed.Watch) {
			greedy := newKey("greedy")
			greedy.subscribe(f, watch)
			greedy.grant("sensor.*")
			home.PutArea(demo.Area{ID: "hall"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			home, f := start(t)
			held, gate := make(chan struct{}), make(chan struct{})
			open := sync.OnceFunc(func() { close(gate) })
			defer open()
			greedy, calm := &replica{t: t, before: sync.OnceFunc(func() { close(held); <-gate })}, &replica{t: t}
			go begin(home, f, greedy.watch())
			select {
			case <-held:
			case <-time.After(time.Minute):
				t.Fatal("it was told nothing")
			}

			go newKey("calm", lamp).subscribe(f, calm.watch())
			home.SetState(sensor(7), "1", nil)
			home.SetState(sensor(7), "2", nil)
			home.SetState(lamp, "on", nil)
			calm.await(1, lamp, "on")
			open()
			greedy.await(sensors, sensor(7), "2")
		})
	}
}

func TestARegrantIsWorkedOutOnceForAllSubscriptions(t *testing.T) {
	defer debug.SetGCPercent(debug.SetGCPercent(-1)) // A collection drops what has been worked out.
	home, f := start(t)
	greedy, witness := newKey("greedy", "sensor.*"), &replica{t: t}
	newKey("witness", sensor(0)).subscribe(f, witness.watch())
	var subscriptions []*feed.Subscription
	changes, notices := map[*wire.Change]int{}, map[*byte]int{}
	for range 20 {
		subscriptions = append(subscriptions, greedy.subscribe(f, feed.Watch{
			OnChange: func(c *wire.Change) {
				if c.ID() == lamp {
					changes[c]++
				}
			},
			Hears:   func(eventType string) bool { return eventType == mirror.Entities.EventType() },
			OnEvent: func(event wire.Raw) { notices[&event[0]]++ },
		}))
	}
	greedy.grant("sensor.*", lamp)
	for i, subscription := range subscriptions {
		subscription.Refresh()
		home.SetState(sensor(0), strconv.Itoa(i+1), nil) // The home goes on meanwhile.
		witness.await(1, sensor(0), strconv.Itoa(i+1))
	}
	verify.Same(t, "the changes and notices that were made", []int{len(changes), len(notices)}, []int{1, 1})
	for _, count := range changes {
		verify.Same(t, "those who were told", count, len(subscriptions))
	}
}

func TestSubscriptionsStayRightThroughRegrantsAmidChanges(t *testing.T) {
	home, f := start(t)
	random, k := rand.New(rand.NewPCG(1, 2)), newKey("key", lamp)
	grants := [][]string{{lamp}, {lamp, "sensor.*"}, {lamp, "sensor.s1*"}, {lamp, "sensor.s1", "sensor.s2"}}
	var replicas []*replica
	var subscriptions []*feed.Subscription
	for range 6 {
		r := &replica{t: t}
		replicas, subscriptions = append(replicas, r), append(subscriptions, k.subscribe(f, r.watch()))
	}
	for step := range 600 {
		switch id := sensor(random.IntN(3)); random.IntN(20) {
		case 0:
			k.grant(grants[random.IntN(len(grants))]...)
		case 1:
			home.RemoveEntity(id)
			home.PutEntity(demo.Entity{ID: id, State: "0", Entry: &demo.Entry{}})
		default:
			home.SetState(id, strconv.Itoa(step), nil)
			subscriptions[random.IntN(len(subscriptions))].Refresh()
		}
	}
	k.grant(lamp, "sensor.*")
	home.SetState(sensor(1), "last", nil)
	for i, r := range replicas {
		subscriptions[i].Refresh()
		r.await(sensors+1, sensor(1), "last")
	}
}
