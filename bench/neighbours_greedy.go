//go:build linux

package main

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
	"golang.org/x/sync/errgroup"

	"latchkey/internal/gateway"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

const (
	slowHistory, largeHistory = "sensor.room_2_meter_0", "sensor.room_2_meter_1"
	slowHistoryTakes          = 2 * time.Second
	largeHistoryBytes         = 60 << 20
)

func greedyNeighbours() []*neighbour {
	return []*neighbour{
		{name: "regrants of 3 x 1,024 subscriptions", press: (*street).regrant},
		{name: "300 unfinished frames of 2 MB", press: (*street).leaveFramesUnfinished},
		{name: "histories of 60 MiB", press: readingHistories(largeHistory, 1)},
		{name: "8 slow histories", press: readingHistories(slowHistory, 8)},
		{name: "20 keys of one family, with 64 history streams each", press: (*street).followAsAFamily},
		{name: "a flood of password guesses", press: (*street).guessPasswords},
		{name: "200 clients that never read", press: (*street).neverRead},
	}
}

// withGreedyHistories gives one sensor a history that is slow to come, and another one that is large.
func withGreedyHistories(home http.Handler) http.Handler {
	const at = `"2027-01-01T00:00:00+00:00"`
	row := []byte(`{"entity_id":"` + largeHistory + `","state":"1","attributes":{"unit_of_measurement":"W"},"last_changed":` + at + `,"last_updated":` + at + `}`)
	rows := bytes.Repeat(append(row, ','), 1000)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Query().Get("filter_entity_id") {
		case largeHistory:
			w.Header().Set("Content-Type", "application/json")
			_, _ = io.WriteString(w, "[[")
			for range largeHistoryBytes / len(rows) {
				_, _ = w.Write(rows)
			}
			_, _ = fmt.Fprintf(w, "%s]]", row)
			return
		case slowHistory:
			pause(r.Context(), slowHistoryTakes)
		}
		home.ServeHTTP(w, r)
	})
}

// while repeats step on as many goroutines for as long as beside runs, and lets the last steps end.
func while(beside func() error, goroutines int, step func() error) error {
	var steps errgroup.Group
	var over atomic.Bool
	for range goroutines {
		steps.Go(func() (err error) {
			for err == nil && !over.Load() {
				err = step()
			}
			return err
		})
	}
	err := beside()
	over.Store(true)
	return errors.Join(err, steps.Wait())
}

// hoard holds a greedy client's connections open.
type hoard struct {
	mu    sync.Mutex
	conns []io.Closer
}

func (h *hoard) keep(conn io.Closer) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.conns = append(h.conns, conn)
}

// dial returns no socket, and no error, when Latchkey says that there is no room.
func (h *hoard) dial(ctx context.Context, at endpoint) (*socket, error) {
	s, err := dial(ctx, at)
	if closed, ok := errors.AsType[*websocket.CloseError](err); ok && closed.Code == websocket.CloseTryAgainLater {
		return nil, nil //nolint:nilnil // Being turned away is no fault.
	}
	if err == nil {
		h.keep(s.conn)
	}
	return s, err
}

func (h *hoard) close() {
	for _, conn := range h.conns {
		_ = conn.Close()
	}
}

// regrant adds an entity to the greedy key and takes it away again, and each time revokes another key at once.
func (s *street) regrant(ctx context.Context, n *neighbour, url string, beside func() error) error {
	var held hoard
	defer held.close()
	for range 3 {
		socket, err := dial(ctx, endpoint{url, s.greedy.Wire})
		if err != nil {
			return err
		}
		held.keep(socket.conn)
		for range 1024 {
			if err := socket.call(`"type":"subscribe_events","event_type":"state_changed"`); err != nil {
				return err
			}
		}
		go socket.drain()
	}
	var closings samples
	err := s.withData(ctx, func(data *gateway.Data) error {
		return while(beside, 1, func() error {
			grant := greedyGrant()
			if len(closings)%2 == 0 {
				grant = greedyGrant(lamp)
			}
			took, err := s.regrantAndRevoke(ctx, data.Tokens, url, grant)
			closings.addTime(took)
			pause(ctx, time.Second)
			return err
		})
	})
	if err == nil {
		n.note("The longest that a revoked socket lasts", "ms", new(atMost(1000))).add(slices.Max(closings))
		err = s.withData(ctx, func(data *gateway.Data) error { return s.grantGreedy(ctx, data.Tokens, greedyGrant()) })
	}
	return err
}

func (s *street) grantGreedy(ctx context.Context, tokens *token.Store, grant policy.Grant) error {
	_, err := tokens.Update(ctx, gateway.Operator(), s.greedy.Token.KeyID, func(spec *token.Spec) []policy.Fault {
		spec.Grant = grant
		return nil
	})
	return err
}

func (s *street) regrantAndRevoke(ctx context.Context, tokens *token.Store, url string, grant policy.Grant) (closing time.Duration, err error) {
	other, err := tokens.Create(ctx, gateway.Operator(), token.Spec{Name: "Other", Grant: policy.Grant{Read: []string{lamp}}})
	if err != nil {
		return 0, err
	}
	socket, err := dial(ctx, endpoint{url, other.Wire})
	if err != nil {
		return 0, err
	}
	defer socket.conn.Close()
	if err := s.grantGreedy(ctx, tokens, grant); err != nil {
		return 0, err
	}
	began := time.Now()
	if _, err := tokens.Revoke(ctx, gateway.Operator(), other.Token.KeyID); err != nil {
		return 0, err
	}
	_ = socket.conn.SetReadDeadline(time.Now().Add(haclient.Patience))
	if _, _, err := socket.conn.NextReader(); !websocket.IsCloseError(err, websocket.ClosePolicyViolation) {
		return 0, fmt.Errorf("a revoked key's socket was not closed as it should be (%w)", err)
	}
	return time.Since(began), nil
}

// drain reads until the socket closes.
func (s *socket) drain() {
	for s.next(func([]byte) {}) == nil { //nolint:revive // Reading is all the work.
	}
}

// gradually takes count steps, spread over the time for which the calm client is watched.
func (s *street) gradually(ctx context.Context, beside func() error, count int, step func(i int) error) error {
	var steps errgroup.Group
	steps.Go(func() error {
		for i := range count {
			steps.Go(func() error { return step(i) })
			pause(ctx, s.span/time.Duration(count))
		}
		return nil
	})
	return errors.Join(beside(), steps.Wait())
}

func (s *street) leaveFramesUnfinished(ctx context.Context, _ *neighbour, url string, beside func() error) error {
	// A final text frame with a length of 64 bits, whose mask is zero.
	const size = 2_000_000
	frame := slices.Concat(binary.BigEndian.AppendUint64([]byte{0x81, 0xff}, size), make([]byte, 4), bytes.Repeat([]byte(" "), size-1))
	var held hoard
	defer held.close()
	return s.gradually(ctx, beside, 300, func(int) error {
		socket, err := held.dial(ctx, endpoint{url, s.greedy.Wire})
		if socket != nil {
			_ = socket.conn.NetConn().SetWriteDeadline(time.Now().Add(s.span))
			_, _ = socket.conn.NetConn().Write(frame) // Latchkey may close it, or stop reading.
		}
		return err
	})
}

func readingHistories(id string, readers int) func(*street, context.Context, *neighbour, string, func() error) error {
	return func(s *street, ctx context.Context, n *neighbour, url string, beside func() error) error {
		client := &http.Client{Transport: &http.Transport{DisableCompression: true}}
		defer client.CloseIdleConnections()
		var served, refused atomic.Int64
		err := while(beside, readers, func() error {
			response, err := send(ctx, client, http.MethodGet, endpoint{url, s.greedy.Wire}, historyOf(id), "")
			if err != nil {
				return err
			}
			defer response.Body.Close()
			switch size, err := io.Copy(io.Discard, response.Body); {
			case response.StatusCode == http.StatusTooManyRequests:
				refused.Add(1)
				pause(ctx, 100*time.Millisecond)
			case err != nil || response.StatusCode != http.StatusOK || id == largeHistory && size < largeHistoryBytes*9/10:
				return fmt.Errorf("the greedy client's history got %s and %d bytes (%w)", response.Status, size, err)
			default:
				served.Add(1)
			}
			return nil
		})
		n.note("Its histories that were served", "", nil).add(float64(served.Load()))
		n.note("  and refused", "", nil).add(float64(refused.Load()))
		return err
	}
}

func (s *street) followAsAFamily(ctx context.Context, n *neighbour, url string, beside func() error) error {
	family := make([]api.IssuedToken, 20)
	maker := haclient.New(url, s.greedy.Wire)
	for i := range family {
		asked := haclient.Object{"name": "Child", "grant": greedyGrant()}
		if err := maker.JSON(ctx, http.MethodPost, "/api/v1/api-tokens", asked, &family[i]); err != nil {
			return err
		}
	}
	var held hoard
	defer held.close()
	before, start := s.home.Subscriptions(), time.Now().UTC().Format(time.RFC3339)
	err := s.gradually(ctx, beside, len(family), func(i int) error {
		socket, err := held.dial(ctx, endpoint{url, family[i].Wire})
		if socket == nil {
			return err
		}
		go socket.drain()
		for stream := 0; stream < 64 && err == nil; stream++ {
			err = socket.send(fmt.Sprintf(`"type":"history/stream","start_time":%q,"entity_ids":[%q]`, start, sensorID(3+stream, 0)))
		}
		return err
	})
	if err != nil {
		return err
	}
	atCore := s.home.Subscriptions() - before
	if atCore == 0 {
		return errors.New("the family follows nothing")
	}
	n.note("Its subscriptions at Core", "", new(atMost(64))).add(float64(atCore))
	// A key may have only so many that work, and the next round makes more.
	for _, child := range family {
		if _, err := maker.Do(ctx, http.MethodDelete, "/api/v1/api-tokens/"+child.Token.KeyID, nil); err != nil {
			return err
		}
	}
	return nil
}

func (s *street) guessPasswords(ctx context.Context, n *neighbour, url string, beside func() error) error {
	guesses := wrongPasswords("guesses", true)
	err := guesses.during(ctx, url, beside)
	n.note("Guesses refused", "/s", nil).add(guesses.rate[0])
	return err
}

// neverRead has half the clients ask for lists and snapshots on a socket, and half for lists by pipelined requests.
func (s *street) neverRead(ctx context.Context, _ *neighbour, url string, beside func() error) error {
	const asks = 10
	address := strings.TrimPrefix(url, "http://")
	requests := strings.Repeat("GET /api/states HTTP/1.1\r\nHost: "+address+"\r\nAuthorization: Bearer "+s.greedy.Wire+"\r\n\r\n", asks)
	var held hoard
	defer held.close()
	return s.gradually(ctx, beside, 200, func(i int) error {
		if i%2 == 0 {
			conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
			if err == nil {
				held.keep(conn)
				_, _ = io.WriteString(conn, requests) // Latchkey may close it.
			}
			return err
		}
		socket, err := held.dial(ctx, endpoint{url, s.greedy.Wire})
		for ask := 0; socket != nil && ask < asks; ask++ {
			_ = socket.send([]string{`"type":"get_states"`, `"type":"subscribe_entities"`}[ask%2]) // As above.
		}
		return err
	})
}
