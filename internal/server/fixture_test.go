package server_test

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/store/follow"
	"latchkey/internal/store/storetest"
	"latchkey/test/harness/transcript"
)

var (
	operator   = policy.Caller{Source: policy.SourceCLI}
	mondayNoon = time.Date(2027, 1, 4, 12, 0, 0, 0, time.UTC)
)

const patience = 30 * time.Second

// fixture is a server with a real store, a clock that tests move, and one door.
type fixture struct {
	*server.Server
	t       testing.TB
	door    *server.Door
	tokens  *token.Store
	audit   *audit.Log
	elapsed atomic.Int64
	changed follow.Signal
	zone    atomic.Pointer[time.Location]
	log     transcript.Buffer
}

func newFixture(t testing.TB, adjust ...func(*server.Options)) *fixture {
	t.Helper()
	db, f := storetest.Open(t), &fixture{t: t}
	now := func() time.Time { return mondayNoon.Add(time.Duration(f.elapsed.Load())) }
	f.zone.Store(time.UTC)
	var err error
	if f.audit, err = audit.Open(t.Context(), db, audit.Options{Now: now}); err != nil {
		t.Fatal(err)
	}
	if f.tokens, err = token.Open(t.Context(), db, f.audit, token.Options{Now: now, Changed: &f.changed}); err != nil {
		t.Fatal(err)
	}
	opts := server.Options{
		Tokens: f.tokens, Audit: f.audit, Zone: f.zone.Load, Now: now, Version: "1.2.3", Connected: func() bool { return false },
		Changed: f.changed.Next,
		// Not the program's logger, which would mask what these tests look for.
		Logger: slog.New(slog.NewTextHandler(&f.log, &slog.HandlerOptions{Level: slog.LevelDebug})),
	}
	for _, change := range adjust {
		change(&opts)
	}
	f.Server = server.New(opts)
	f.door = f.Door("test", func(w http.ResponseWriter, _ *http.Request, err error) {
		status, code := classify(err)
		_ = server.SendText(w, status, code)
	})
	f.door.Fallback("/api/")
	for path, guard := range map[string]server.Guard{
		"unguarded": server.Unguarded, "public": server.Public, "signed-in": server.SignedIn, "write": server.Needs(policy.DevicesWrite),
	} {
		f.door.Handle(http.MethodGet, "/api/"+path, guard, func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
			if (server.PassOf(r) == nil) != (caller.Source == policy.SourceAnonymous) || caller.Access == nil || caller.Door != "test" {
				t.Errorf("the caller is %+v, with the pass %v", caller, server.PassOf(r))
			}
			return server.SendText(w, http.StatusOK, string(caller.Source))
		})
	}
	return f
}

func classify(err error) (status int, code string) {
	switch p := problem.Of(err); {
	case p == server.ErrNoRoute, p == server.ErrWrongMethod, p == server.ErrBodyTooLarge, p == server.ErrPanicked:
		return server.StatusOf(p.Kind), "door"
	case p.Kind == problem.Unavailable:
		return http.StatusServiceUnavailable, "unavailable"
	case p.Kind == problem.Internal:
		return http.StatusInternalServerError, fmt.Sprint(err)
	default:
		return server.StatusOf(p.Kind), p.Code
	}
}

func (f *fixture) issue(spec token.Spec) token.Issued {
	f.t.Helper()
	spec.Name = "Tablet"
	issued, err := f.tokens.Create(f.t.Context(), operator, spec)
	if err != nil {
		f.t.Fatal(err)
	}
	return issued
}

func (f *fixture) revoke(keyID string) {
	f.t.Helper()
	if _, err := f.tokens.Revoke(f.t.Context(), operator, keyID); err != nil {
		f.t.Fatal(err)
	}
}

// get comes from 192.0.2.1, with one Authorization header for each value.
func (f *fixture) get(path string, authorization ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(http.MethodGet, path, nil)
	r.Header["Authorization"] = authorization
	return f.send(r)
}

func (f *fixture) send(r *http.Request) *httptest.ResponseRecorder {
	w := httptest.NewRecorder()
	f.ServeHTTP(w, r)
	return w
}

func answer(w *httptest.ResponseRecorder) string {
	return fmt.Sprint(w.Code, " ", strings.TrimSpace(w.Body.String()))
}

func (f *fixture) refusals() []audit.Row {
	f.t.Helper()
	rows, _, err := f.audit.Query(f.t.Context(), audit.Filter{Outcome: audit.Refused})
	if err != nil {
		f.t.Fatal(err)
	}
	return rows
}

// serve listens on loopback. stop returns when Serve has.
func (f *fixture) serve() (address string, stop func()) {
	f.t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		f.t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(f.t.Context())
	done := make(chan error)
	go func() { done <- f.Serve(ctx, listener) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			f.t.Error(err)
		}
	})
	f.t.Cleanup(stop)
	return listener.Addr().String(), stop
}

func fetch(url string) (string, error) {
	response, err := http.Get(url)
	if err != nil {
		return "", err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return string(body), err
}

func receive[T any](t *testing.T, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(patience):
		t.Fatal("nothing arrived")
		panic("unreachable")
	}
}
