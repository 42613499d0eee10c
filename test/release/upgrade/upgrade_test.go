// Package upgrade checks that the data of every release opens whole in this one.
//
// Each folder of testdata has a backup that a release made of the simulated
// home, and requests with what that release answered. None is ever changed: a
// release with a new migration adds a folder.
package upgrade

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/store/backup"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// holds reports whether got has all of want. A later release may add fields and rows.
func holds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, value := range want {
			if member, ok := object[key]; !ok || !holds(member, value) {
				return false
			}
		}
		return object != nil
	case []any:
		items, ok := got.([]any)
		return ok && !slices.ContainsFunc(want, func(wanted any) bool {
			return !slices.ContainsFunc(items, func(item any) bool { return holds(item, wanted) })
		})
	default:
		return got == want
	}
}

func TestTheDataOfEveryReleaseOpensWhole(t *testing.T) {
	releases, _ := filepath.Glob("testdata/*")
	if len(releases) == 0 {
		t.Fatal("there is no release to check")
	}
	for _, release := range releases {
		t.Run(filepath.Base(release), func(t *testing.T) { checkRelease(t, release) })
	}
}

func checkRelease(t *testing.T, folder string) {
	var recorded struct {
		Now    time.Time
		Checks []struct {
			Request, Token, Body string
			Status               int
			Reply                any
		}
	}
	text, err := os.ReadFile(filepath.Join(folder, "checks.json"))
	verify.NoError(t, err)
	verify.NoError(t, haclient.Decode(text, &recorded))

	house, url := gatewaytest.Simulate(t, demo.Options{})
	g := gatewaytest.StartWithClock(t, func() time.Time { return recorded.Now }, url, house.Token(), func(cfg *config.Config) {
		_, err := backup.Restore(t.Context(), cfg.DataDir, filepath.Join(folder, "backup.zip"))
		verify.NoError(t, err)
	})

	for i, check := range recorded.Checks {
		client := haclient.New(g.URL, check.Token)
		method, path, _ := strings.Cut(check.Request, " ")
		request, err := client.NewRequest(t.Context(), method, path, []byte(check.Body))
		verify.NoError(t, err)
		if strings.HasPrefix(path, "/auth/") {
			request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		}
		reply, err := client.Send(request)
		verify.NoError(t, err)
		var got any
		if reply.Status != check.Status || check.Reply != nil && (reply.Decode(&got) != nil || !holds(got, check.Reply)) {
			t.Errorf("check %d, %s: got %s\nwant %d %v", i, check.Request, reply, check.Status, check.Reply)
		}
	}
}
