package gateway_test

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"latchkey/internal/config"
	"latchkey/internal/demo"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
)

func await(t *testing.T, client *haclient.Client, path string, status int) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	if err := haclient.Poll(ctx, func() error {
		response, err := client.Get(ctx, path)
		if err == nil && response.Status != status {
			err = fmt.Errorf("%s: %s, want %d", path, response, status)
		}
		return err
	}); err != nil {
		t.Fatal(err)
	}
}

func TestStartsWhileCoreIsDown(t *testing.T) {
	house, url := gatewaytest.Simulate(t, demo.Options{})
	house.Down()
	g := gatewaytest.Launch(t, url, house.Token())
	always, _ := policy.NewSchedule([]policy.Window{{}})
	client := haclient.New(g.URL, g.Issue(t, token.Spec{Scopes: policy.TokensWrite, Terms: policy.Terms{Schedule: always}}).Wire)
	health := func() string {
		var got map[string]string
		if err := client.JSON(t.Context(), http.MethodGet, "/health", nil, &got); err != nil {
			t.Fatal(err)
		}
		return got["home_assistant"]
	}
	await(t, client, "/api/v1/api-tokens", http.StatusServiceUnavailable) // Its schedule needs the time zone.
	before := health()

	house.Up()
	await(t, client, "/api/v1/api-tokens", http.StatusOK)
	if err := g.WaitConnected(t.Context()); err != nil || before != "disconnected" || health() != "connected" {
		t.Errorf("/health said %s, and now says %s (%v)", before, health(), err)
	}
}

func TestGrantFollowsARenameMadeWhileStopped(t *testing.T) {
	house, url := gatewaytest.Simulate(t, demo.Options{})
	first := gatewaytest.Start(t, url, house.Token())
	wire := first.Token(t, policy.Grant{Read: []string{"light.kitchen_ceiling"}})
	if err := house.Rename("light.kitchen_ceiling", "light.second"); err != nil {
		t.Fatal(err)
	}
	await(t, haclient.New(first.URL, wire), "/api/states/light.second", http.StatusOK)

	first.Stop()
	if err := house.Rename("light.second", "light.third"); err != nil {
		t.Fatal(err)
	}
	second := gatewaytest.Start(t, url, house.Token(), func(cfg *config.Config) { cfg.DataDir = first.DataDir })
	await(t, haclient.New(second.URL, wire), "/api/states/light.third", http.StatusOK)
}

func TestOneServerForADataDirectory(t *testing.T) {
	house, url := gatewaytest.Simulate(t, demo.Options{})
	first := gatewaytest.Start(t, url, house.Token())
	cfg, err := gateway.DefaultConfig(first.DataDir, url, house.Token())
	if err != nil {
		t.Fatal(err)
	}
	if _, err := gateway.New(t.Context(), cfg, slog.New(slog.DiscardHandler)); !errors.Is(err, gateway.ErrClaimed) {
		t.Errorf("a second gateway: %v", err)
	}
	await(t, haclient.New(first.URL, first.Token(t, policy.Grant{})), "/api/", http.StatusOK)
}

func TestReadsAndIdlingWriteNothing(t *testing.T) {
	house, url := gatewaytest.Simulate(t, demo.Options{})
	g := gatewaytest.Start(t, url, house.Token())
	client := haclient.New(g.URL, g.Token(t, policy.Grant{Read: []string{"light.*"}}))
	contents := func() map[string]string {
		files := map[string]string{}
		for _, name := range []string{"latchkey.db", "latchkey.db-wal"} {
			content, err := os.ReadFile(filepath.Join(g.DataDir, name))
			if err != nil {
				t.Fatal(err)
			}
			files[name] = string(content)
		}
		return files
	}
	before := contents()
	for range 100 {
		await(t, client, "/api/states", http.StatusOK)
	}
	time.Sleep(1500 * time.Millisecond) // Longer than the audit log's flush and the tokens' poll.
	if !maps.Equal(before, contents()) {
		t.Error("the database was written")
	}
}
