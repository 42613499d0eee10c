package main

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

func TestServeFollowsTheCommands(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	server, url := m.serve(coreURL, house.Token())

	wire := m.token(create("--control", "area:Kitchen & light.*"))
	client := haclient.New(url, wire)
	m.awaitStatus(client, "/api/states/light.kitchen_ceiling", http.StatusOK)
	m.awaitStatus(client, "/api/states/lock.back_door", http.StatusNotFound)
	socket, err := client.Connect(m.ctx)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()

	m.run(0, []string{"token", "revoke", wire[:11]}, "Revoked "+wire[:11])
	if _, err := socket.WaitClosed(m.ctx); err != nil {
		t.Errorf("the socket stayed open: %v", err)
	}
	m.awaitStatus(client, "/api/", http.StatusUnauthorized)

	server.stop(os.Interrupt)
	if log := server.stderr.String(); strings.Contains(log, wire[12:]) || strings.Contains(log, house.Token()) || server.stdout.String() != "" {
		t.Errorf("serve printed a secret, or to stdout:\n%s%s", log, &server.stdout)
	}
}

func TestSIGTERMLosesNothing(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	guest, owner := m.token(create("--read", "light.*")), m.token(create("--read", "whole_home", "--scope", "audit:read"))
	server, url := m.serve(coreURL, house.Token())
	client := haclient.New(url, guest)
	socket, err := client.Connect(m.ctx)
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	m.awaitStatus(client, "/api/states", http.StatusOK)
	m.awaitStatus(client, "/api/v1/audit", http.StatusForbidden)

	server.stop(syscall.SIGTERM)
	if code, err := socket.WaitClosed(m.ctx); err != nil || code != 1001 || strings.Contains(server.stderr.String(), "level=WARN") {
		t.Errorf("the socket closed with %d, %v\n%s", code, err, &server.stderr)
	}
	if listed := m.list(); listed[1].LastUsedAt == nil || listed[0].LastUsedAt != nil {
		t.Errorf("the last uses are %v and %v", listed[1].LastUsedAt, listed[0].LastUsedAt)
	}

	_, url = m.serve(coreURL, house.Token())
	var refusals []api.AuditRow
	var reads []api.ReadCount
	for path, into := range map[string]any{"/api/v1/audit?outcome=refused&": &refusals, "/api/v1/audit/reads?": &reads} {
		if err := haclient.New(url, owner).JSON(m.ctx, http.MethodGet, path+"actor="+guest[:11], nil, into); err != nil {
			t.Fatal(err)
		}
	}
	if len(refusals) != 1 || len(reads) == 0 {
		t.Errorf("after a restart: refusals %+v, reads %+v", refusals, reads)
	}
}

func TestServeSaysWhyItCannotStart(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	m.run(1, []string{"serve", "--listen", "127.0.0.1:0"}, "ha_url is not set", "ha_token is not set")

	first, url := m.serve(coreURL, house.Token())
	address := strings.TrimPrefix(url, "http://")
	serve := []string{"serve", "--ha-url", coreURL, "--ha-token", house.Token()}
	m.run(1, append(serve, "--listen", "127.0.0.1:0"), "another latchkey serve is using this data directory")
	m.run(1, append(serve, "--listen", address, "--data-dir", filepath.Join(m.home, "other")), address+" is already in use")
	m.run(1, []string{"demo", "--listen", address}, address+" is already in use")

	// A crash leaves no lock behind.
	if err := first.cmd.Process.Kill(); err != nil {
		t.Fatal(err)
	}
	first.wait(-1)
	m.serve(coreURL, house.Token())
}

func TestUsage(t *testing.T) {
	m := newMachine(t)
	if help := m.run(0, nil); !strings.Contains(help, "token create") {
		t.Errorf("with no command: %s", help)
	}
	if version := m.run(0, []string{"version"}); len(strings.Fields(version)) != 2 || !strings.HasPrefix(version, "latchkey ") {
		t.Errorf("version: %s", version)
	}
	m.run(2, []string{"token", "create"}, "--name")
	m.run(2, []string{"demo", "--entities=-1"}, "--entities")
	m.run(2, []string{"token", "list", "lk_a1b2c3d4.0123456789abcdef0123456789abcdef"}, "lk_a1b2c3d4.[masked]")
}
