package faults

import (
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const lamp = "light.lamp"

// disk is a place for the data directory whose room can be taken and given back.
type disk struct {
	dir        string
	fill, free func(p *program)
}

// limitedDisk has the kernel fail the server's writes to any file. It needs no privilege.
func limitedDisk(t *testing.T) disk {
	t.Helper()
	limit := func(size uint64) func(*program) {
		return func(p *program) {
			verify.NoError(t, unix.Prlimit(p.server.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: size, Max: unix.RLIM_INFINITY}, nil))
		}
	}
	return disk{t.TempDir(), limit(0), limit(unix.RLIM_INFINITY)}
}

// smallDisk is a file system that another file can fill. Only root can mount one.
func smallDisk(t *testing.T) (disk, error) {
	t.Helper()
	mount := t.TempDir()
	if err := syscall.Mount("tmpfs", mount, "tmpfs", 0, "size=16m"); err != nil {
		return disk{}, err
	}
	t.Cleanup(func() { verify.NoError(t, syscall.Unmount(mount, syscall.MNT_DETACH)) })
	ballast := filepath.Join(mount, "ballast")
	return disk{
		dir: filepath.Join(mount, "data"),
		fill: func(*program) {
			// It appends, so that filling again never leaves room for a moment.
			file, err := os.OpenFile(ballast, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
			verify.NoError(t, err)
			_, err = file.Write(make([]byte, 16*mebibyte))
			verify.NoError(t, file.Close(), verify.Equal("the disk is full", errors.Is(err, syscall.ENOSPC), true))
		},
		free: func(*program) { verify.NoError(t, os.Remove(ballast)) },
	}, nil
}

func TestAFullDisk(t *testing.T) {
	t.Parallel()
	t.Run("a limit on file size", func(t *testing.T) { checkFullDisk(t, limitedDisk(t), false) })
	small, err := smallDisk(t)
	if err != nil {
		t.Logf("the limit on file size stands for a full file system, since none can be mounted: %v", err)
		return
	}
	t.Run("a full file system", func(t *testing.T) { checkFullDisk(t, small, true) })
	t.Run("taking away with no room", func(t *testing.T) {
		another, err := smallDisk(t)
		verify.NoError(t, err)
		checkTakingAway(t, another)
	})
}

func checkFullDisk(t *testing.T, d disk, restart bool) {
	t.Helper()
	home := demo.New(demo.Options{Empty: true})
	home.PutEntity(demo.Entity{ID: lamp, State: "off"})
	var posts atomic.Int32
	toCore := simulatedBehind(t, home, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method != http.MethodGet {
			posts.Add(1)
		}
		home.ServeHTTP(w, r)
	}))
	p := launch(t, d.dir, toCore)
	guest := issue(t, p.admin(), object{"read": []string{lamp}})
	changes := []struct {
		method, path string
		body         any
	}{
		{http.MethodPost, "/api/services/light/toggle", object{"entity_id": lamp}},
		{http.MethodPost, "/api/states/sensor.written", object{"state": "1"}},
		{http.MethodPost, "/api/events/rang", nil},
		{http.MethodPost, "/api/v1/areas", object{"name": "Attic"}},
		{http.MethodPost, tokensPath, object{"name": "late"}},
		{http.MethodPost, usersPath, object{"username": "lodger", "password": "a long enough password", "role": "guest"}},
	}
	toggle := object{"type": "call_service", "domain": "light", "service": "toggle", "target": object{"entity_id": lamp}}
	verify.NoError(t, p.admin().MustConnect(t).Call(t.Context(), toggle, nil))
	atCore := haclient.New(toCore["LATCHKEY_HA_URL"], home.Token()).MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events"})

	whileFull := func(lampState string) {
		t.Helper()
		for _, c := range changes {
			resp, err := p.admin().Do(t.Context(), c.method, c.path, c.body)
			if verify.NoError(t, err); resp.Status != http.StatusInsufficientStorage || !strings.Contains(string(resp.Body), "Latchkey cannot write") {
				t.Errorf("%s %s gave %s, want 507 and the reason", c.method, c.path, resp)
			}
		}
		if err := p.admin().MustConnect(t).Call(t.Context(), toggle, nil); !strings.Contains(fmt.Sprint(err), "Latchkey cannot write") {
			t.Errorf("a call on the socket gave %v, want the reason", err)
		}
		verify.Eventually(t, func() error {
			return verify.Equal("the log names the cause", strings.Contains(p.log.String(), "its disk is full"), true)
		})

		// A token still reads, follows, and is refused what it may not do.
		client := haclient.New(p.url, guest.Wire)
		follower := followEvents(t, client)
		home.SetState(lamp, lampState, nil)
		verify.NoError(t, verify.Equal("changes", follower.next(t, 1), []string{lamp + " " + lampState}), client.WaitState(t.Context(), lamp, lampState))
		resp, err := client.Post(t.Context(), "/api/services/light/turn_on", object{"entity_id": lamp})
		verify.NoError(t, err)
		verify.NoError(t, verify.Equal("a call outside the grant", resp.Status, http.StatusForbidden),
			verify.Equal("calls on record", len(allowedRows(t, p.admin(), "call_service")), 1),
			verify.Equal("tokens", len(list[object](t, p.admin(), tokensPath+"?")), 2))

		first, err := atCore.Next(t.Context())
		verify.NoError(t, err, verify.Equal("the only event at Core is the test's own", strings.Contains(string(first.Event), `"state":"`+lampState+`"`), true),
			verify.Equal("calls at Core", len(home.Calls()), 1), verify.Equal("writes at Core", posts.Load(), 0))
	}
	d.fill(p)
	whileFull("unknown")
	p.expectDisk(t, "full")
	revoke := tokensPath + "/" + guest.Token.KeyID
	if !restart {
		// No reserve helps a disk that takes no write at all, and the answer must say so.
		expectStatus(t, p.admin(), http.MethodDelete, revoke, nil, http.StatusInsufficientStorage)
	}
	if restart {
		p.stop(os.Kill)
		p.start(t)
		whileFull("unavailable")
	}

	d.free(p)
	for _, c := range changes {
		verify.NoError(t, p.admin().JSON(t.Context(), c.method, c.path, c.body, nil))
	}
	expectStatus(t, p.admin(), http.MethodDelete, revoke, nil, http.StatusNoContent)
	p.expectDisk(t, "ok")
	verify.Eventually(t, func() error {
		refused := subjects(list[auditRow](t, p.admin(), "/api/v1/audit?outcome=refused&"))
		return verify.Equal("the refusal from the full disk's time is on record", slices.Contains(refused, "light.turn_on"), true)
	})
	// A start checks the database.
	p.stop(os.Kill)
	p.start(t)
	resp, err := haclient.New(p.url, guest.Wire).Get(t.Context(), "/api/")
	verify.NoError(t, err)
	verify.NoError(t, verify.Equal("the revoked token's status", resp.Status, http.StatusUnauthorized),
		verify.Equal("calls on record", len(allowedRows(t, p.admin(), "call_service")), len(home.Calls())))
}
