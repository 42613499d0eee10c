package limits

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"latchkey/test/harness/verify"

	"github.com/gorilla/websocket"
)

func padded(text string, size int) string { return text + strings.Repeat(" ", size-len(text)) }

func nested(levels int) string { return strings.Repeat("[", levels) + strings.Repeat("]", levels) }

func TestBodies(t *testing.T) {
	p := start(t, newCore(t))
	client := p.client(p.token(t, "--fire", "test"))
	for _, tc := range []struct {
		name, body string
		status     int
		says       string
	}{
		{"2 MiB", padded("{}", 2<<20), http.StatusOK, "fired"},
		{"32 levels", `{"a":` + nested(31) + "}", http.StatusOK, "fired"},
		{"33 levels", `{"a":` + nested(32) + "}", http.StatusBadRequest, "nested more than 32"},
		{"100,000 values", `{"a":[` + strings.Repeat("0,", 99_997) + "0]}", http.StatusOK, "fired"},
		{"100,001 values", `{"a":[` + strings.Repeat("0,", 99_998) + "0]}", http.StatusBadRequest, "more than 100000 values"},
	} {
		resp, err := client.Post(t.Context(), "/api/events/test", tc.body)
		verify.NoError(t, err)
		if err := errors.Join(verify.Equal("status", resp.Status, tc.status), holds(resp, tc.says)); err != nil {
			t.Errorf("%s: %v", tc.name, err)
		}
	}
	// One byte more is refused before any of it has been sent.
	err := errorOf(p.peer(t, 1, p.admin).slowPost("/api/events/test", 2<<20+1))
	verify.NoError(t, holds(err, "413"), holds(err, "may be 2 MiB"))
}

func TestFrames(t *testing.T) {
	p := start(t, newCore(t))
	caller := p.peer(t, 1, p.token(t, "--fire", "test"))
	const ping, fire = `{"id":1,"type":"ping"}`, `{"id":1,"type":"fire_event","event_type":"test","event_data":{"a":`
	auth := `{"type":"auth","access_token":"` + caller.token + `"}`
	for _, tc := range []struct {
		name        string
		open        func() (socket, error)
		frame, says string
	}{
		{"2 MiB", caller.connect, padded(ping, 2<<20), "pong"},
		{"2 MiB and a byte", caller.connect, padded(ping, 2<<20+1), "may be 2 MiB"},
		{"32 levels", caller.connect, fire + nested(30) + "}}", succeeded},
		{"33 levels", caller.connect, fire + nested(31) + "}}", "nested more than 32"},
		{"auth of 16 KiB", caller.upgrade, padded(auth, 16<<10), "auth_ok"},
	} {
		s := times(t, 1, tc.open)[0]
		if err := errors.Join(s.WriteMessage(websocket.TextMessage, []byte(tc.frame)), s.expect(tc.says)); err != nil {
			t.Errorf("%s: %v", tc.name, err)
		}
	}
	s := times(t, 1, caller.upgrade)[0]
	verify.NoError(t, s.WriteMessage(websocket.TextMessage, []byte(padded(auth, 16<<10+1))))
	verify.NoError(t, holds(s.expect("it is closed"), "close 1009"))
}
