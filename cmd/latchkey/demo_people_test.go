package main

import (
	"net/http"
	"testing"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/server/api"
	"latchkey/test/harness/haclient"
)

func TestDemoHasAnOwnerAndALodger(t *testing.T) {
	m := newMachine(t)
	p := m.start("demo", "--listen", "127.0.0.1:0")
	url := p.await(`URL: +(\S+)`)
	signIn := func(username string) *haclient.Client {
		var signedIn api.SignedIn
		login := api.Login{Username: username, Password: p.await(`Sign in as ` + username + `,.* password (\S+)\n`)}
		if err := haclient.New(url, "").JSON(m.ctx, http.MethodPost, "/api/v1/auth/login", login, &signedIn); err != nil {
			t.Fatal(err)
		}
		return haclient.New(url, signedIn.Token)
	}
	owner, lodger := signIn("owner"), signIn("lodger")
	m.awaitStatus(owner, "/api/v1/auth/users/lodger", http.StatusOK)
	m.awaitStatus(lodger, "/api/v1/t/guest-room/devices/light.guest_room", http.StatusOK)
	m.awaitStatus(lodger, "/api/states/light.kitchen_ceiling", http.StatusNotFound)
}

func TestServeStartsWithNobodyAndConfinesTokens(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	_, url := m.serve(coreURL, house.Token())
	owner := haclient.New(url, m.token(create("--control", "whole_home", "--scope", "users:write")))
	m.awaitStatus(owner, "/api/v1/tenants", http.StatusOK)
	for _, path := range []string{"/api/v1/tenants", "/api/v1/auth/users"} {
		var all []any
		if err := owner.JSON(m.ctx, http.MethodGet, path, nil, &all); err != nil || len(all) > 0 {
			t.Errorf("%s lists %v, %v", path, all, err)
		}
	}

	m.run(1, create("--tenant", "flat"), "--tenant: you have no tenant")
	m.run(1, create("--tenant", ""), "--tenant: name a tenant")
	if err := owner.JSON(m.ctx, http.MethodPost, "/api/v1/tenants", `{"name": "Flat", "grant": {"control": ["area:Guest room"]}}`, new(any)); err != nil {
		t.Fatal(err)
	}
	confined := haclient.New(url, m.token(create("--tenant", "flat", "--control", "whole_home"), "inside the tenant flat"))
	m.awaitStatus(confined, "/api/states/light.guest_room", http.StatusOK)
	m.awaitStatus(confined, "/api/states/light.kitchen_ceiling", http.StatusNotFound)
}
