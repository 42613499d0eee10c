package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/quick"
	"latchkey/test/harness/verify"
)

// ledger is what the server acknowledged. Each writer has fields of its own.
type ledger struct {
	kept, revoked []issued
	users         []string
	usersTried    int
	calls         map[string]int
}

func lightOf(round int) string { return fmt.Sprint("light.round_", round) }

func TestWhatWasAcknowledgedSurvivesSIGKILL(t *testing.T) {
	t.Parallel()
	kills := 100
	if quick.On {
		kills = 10 // Each is the same trial, at another random moment.
	}
	home := demo.New(demo.Options{Empty: true})
	for round := range kills {
		home.PutEntity(demo.Entity{ID: lightOf(round), State: "off"})
	}
	p := launch(t, t.TempDir(), simulated(t, home))
	acked, reachedCore := &ledger{calls: map[string]int{}}, map[string]int{}
	for round := range kills {
		killWhileWriting(t, p, acked.writers(t.Context(), p.admin(), lightOf(round)))
		verify.Eventually(t, func() error { return verify.Equal("sockets at Core", home.Sockets(), 0) })
		for _, call := range home.Calls() {
			reachedCore[call.Target["entity_id"].([]any)[0].(string)]++
		}
		home.ResetCalls()
		p.start(t)
	}
	t.Logf("acknowledged: %d tokens, %d revocations, %d users", len(acked.kept)+len(acked.revoked), len(acked.revoked), len(acked.users))

	acked.checkTokens(t, p)
	acked.checkUsers(t, p.admin())
	recorded := map[string]int{}
	for _, row := range allowedRows(t, p.admin(), "call_service") {
		recorded[row.Entities[0]]++
	}
	for light, calls := range acked.calls {
		if reached := reachedCore[light]; calls > reached || reached > recorded[light] {
			t.Errorf("%s: %d calls were acknowledged, %d reached Core and %d are on record", light, calls, reached, recorded[light])
		}
	}
}

// killWhileWriting repeats each write without pause. The kill comes at a random moment after each has succeeded.
func killWhileWriting(t *testing.T, p *program, writes []func() error) {
	t.Helper()
	began := time.Now()
	var killed atomic.Bool
	var writing, warm sync.WaitGroup
	for _, write := range writes {
		warm.Add(1)
		writing.Go(func() {
			err := write()
			for warm.Done(); err == nil; {
				err = write()
			}
			if !killed.Load() {
				t.Errorf("a write failed before the kill: %v", err)
			}
		})
	}
	warm.Wait()
	// That spans the next turn of the slowest write, however busy the machine is.
	time.Sleep(rand.N(time.Since(began)))
	killed.Store(true)
	p.stop(os.Kill)
	if writing.Wait(); t.Failed() {
		t.FailNow()
	}
}

func (l *ledger) writers(ctx context.Context, admin *haclient.Client, light string) []func() error {
	create := func() (made issued, err error) {
		err = admin.JSON(ctx, http.MethodPost, tokensPath, object{"name": "written", "grant": object{"read": []string{light}}}, &made)
		return made, err
	}
	return []func() error{
		func() error {
			made, err := create()
			if err == nil {
				l.kept = append(l.kept, made)
			}
			return err
		},
		func() error {
			made, err := create()
			if err != nil {
				return err
			}
			if err = admin.JSON(ctx, http.MethodDelete, tokensPath+"/"+made.Token.KeyID, nil, nil); err == nil {
				l.revoked = append(l.revoked, made)
			}
			return err
		},
		func() error {
			l.usersTried++
			name := fmt.Sprint("guest", l.usersTried)
			err := admin.JSON(ctx, http.MethodPost, usersPath, object{"username": name, "password": "a long enough password", "role": "guest"}, nil)
			if err == nil {
				l.users = append(l.users, name)
			}
			return err
		},
		func() error {
			err := admin.CallService(ctx, "light", "toggle", object{"entity_id": light})
			if err == nil {
				l.calls[light]++
			}
			return err
		},
	}
}

func subjects(rows []auditRow) (sorted []string) {
	for _, row := range rows {
		sorted = append(sorted, row.Subject)
	}
	slices.Sort(sorted)
	return sorted
}

// checkTokens also holds the writes that were never acknowledged to all or nothing: a change and its row.
func (l *ledger) checkTokens(t *testing.T, p *program) {
	t.Helper()
	for want, tokens := range map[int][]issued{http.StatusOK: l.kept, http.StatusUnauthorized: l.revoked} {
		for _, made := range tokens {
			resp, err := haclient.New(p.url, made.Wire).Get(t.Context(), "/api/")
			verify.NoError(t, err)
			verify.NoError(t, verify.Equal("the status for "+made.Token.KeyID, resp.Status, want))
		}
	}
	var stored, revoked []string
	for _, token := range list[struct {
		KeyID  string `json:"key_id"`
		Status string
	}](t, p.admin(), tokensPath+"?") {
		if stored = append(stored, token.KeyID); token.Status == "revoked" {
			revoked = append(revoked, token.KeyID)
		}
	}
	slices.Sort(stored)
	slices.Sort(revoked)
	for _, made := range l.revoked {
		verify.NoError(t, verify.Equal(made.Token.KeyID+" is listed as revoked", slices.Contains(revoked, made.Token.KeyID), true))
	}
	verify.NoError(t,
		verify.Equal("rows of tokens made", subjects(allowedRows(t, p.admin(), "token.create")), stored),
		verify.Equal("rows of revocations", subjects(allowedRows(t, p.admin(), "token.revoke")), revoked))
}

func (l *ledger) checkUsers(t *testing.T, admin *haclient.Client) {
	t.Helper()
	var ids, names []string
	for _, user := range list[struct{ ID, Username string }](t, admin, usersPath+"?") {
		ids, names = append(ids, user.ID), append(names, user.Username)
	}
	for _, name := range l.users {
		verify.NoError(t, verify.Equal(name+" is a user", slices.Contains(names, name), true))
	}
	slices.Sort(ids)
	verify.NoError(t, verify.Equal("rows of users made", subjects(allowedRows(t, admin, "user.create")), ids))
}
