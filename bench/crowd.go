//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"latchkey/test/harness/haclient"
)

// crowd is many sockets, each with coalescing and a subscription to entities.
type crowd struct {
	began     time.Time
	members   []*subscriber
	reading   sync.WaitGroup
	delivered atomic.Int64
}

type subscriber struct {
	*socket
	mu       sync.Mutex
	arrivals []arrival
}

// arrival is a change, known by the number that is its state.
type arrival struct {
	number int
	at     time.Duration
}

// withCrowd opens a socket for each endpoint, and sends it the commands. The
// last must subscribe to entities, of which it must be shown followed.
func withCrowd(ctx context.Context, endpoints []endpoint, commands []string, use func(*crowd) error) error {
	commands = slices.Concat([]string{`"type":"supported_features","features":{"coalesce_messages":1}`}, commands)
	c := &crowd{began: time.Now(), members: make([]*subscriber, len(endpoints))}
	defer c.close()
	joining, joinCtx := errgroup.WithContext(ctx)
	joining.SetLimit(connections)
	for i, at := range endpoints {
		joining.Go(func() error { return c.join(joinCtx, i, at, commands) })
	}
	if err := joining.Wait(); err != nil {
		return err
	}
	return use(c)
}

const stateKey = `"s":"`

func (c *crowd) join(ctx context.Context, place int, at endpoint, commands []string) error {
	s, err := dial(ctx, at)
	if err != nil {
		return err
	}
	// The room is written to now, so that a burst does not wait for the kernel to provide it.
	member := &subscriber{socket: s, arrivals: slices.Repeat([]arrival{{number: -1}}, burstChanges)[:0]}
	c.members[place] = member
	for _, command := range commands {
		if err := s.send(command); err != nil {
			return err
		}
	}
	snapshot, err := s.await(`"event":{"a":`)
	if err != nil {
		return err
	}
	if shown := bytes.Count(snapshot, []byte(stateKey)); shown != followed {
		return fmt.Errorf("a subscriber was shown %d states, and not %d", shown, followed)
	}
	c.reading.Go(func() {
		note := func(frame []byte) { c.delivered.Add(member.note(frame, c.now())) }
		for err := error(nil); err == nil; {
			err = s.next(note)
		}
	})
	return nil
}

// note records the changes in a frame, and returns how many there are.
func (m *subscriber) note(frame []byte, at time.Duration) (count int64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for {
		_, rest, found := bytes.Cut(frame, []byte(stateKey))
		if !found {
			return count
		}
		var digits []byte
		digits, frame, _ = bytes.Cut(rest, []byte(`"`))
		number, _ := strconv.Atoi(string(digits)) // No change has the number 0.
		m.arrivals, count = append(m.arrivals, arrival{number, at}), count+1
	}
}

func (c *crowd) now() time.Duration { return time.Since(c.began) }

// collect waits until each member has had the changes that due gives for it, in
// rising order. It fails unless each came once and nothing else did.
func (c *crowd) collect(ctx context.Context, due func(member int) []int) ([]arrival, error) {
	total := 0
	for i := range c.members {
		total += len(due(i))
	}
	ctx, cancel := context.WithTimeout(ctx, haclient.Patience)
	defer cancel()
	for c.delivered.Load() < int64(total) && ctx.Err() == nil {
		pause(ctx, 5*time.Millisecond)
	}
	all := make([]arrival, 0, total)
	for i, member := range c.members {
		member.mu.Lock()
		first := len(all)
		all, member.arrivals = append(all, member.arrivals...), member.arrivals[:0]
		member.mu.Unlock()
		own := all[first:]
		c.delivered.Add(-int64(len(own)))
		slices.SortFunc(own, func(a, b arrival) int { return a.number - b.number })
		if !slices.EqualFunc(own, due(i), func(got arrival, want int) bool { return got.number == want }) {
			return nil, fmt.Errorf("subscriber %d got %d changes, which are not the %d that were due", i, len(own), len(due(i)))
		}
	}
	return all, nil
}

func toEach(numbers []int) func(int) []int { return func(int) []int { return numbers } }

func (c *crowd) close() {
	for _, member := range c.members {
		if member != nil {
			_ = member.conn.Close()
		}
	}
	c.reading.Wait()
}
