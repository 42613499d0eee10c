//go:build linux && !quick

package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"
)

func TestOneWrongReplyAmongManyFailsALoad(t *testing.T) {
	const whole = `[{"last_reported":1},{"last_reported":2}]`
	for name, tt := range map[string]struct {
		status int
		body   string
		passes bool
	}{
		"a changed state":   {http.StatusOK, `[{"last_reported":3},{"last_reported":2}]`, true},
		"a refusal":         {http.StatusTooManyRequests, whole, false},
		"a missing state":   {http.StatusOK, `[{"last_reported":1}]`, false},
		"a reply cut short": {http.StatusOK, whole[:len(whole)-2], false},
	} {
		var asked atomic.Int64
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			status, body := http.StatusOK, whole
			if asked.Add(1) == 2 {
				status, body = tt.status, tt.body
			}
			w.WriteHeader(status)
			_, _ = w.Write([]byte(body))
		}))
		rate, err := (&run{dir: t.TempDir()}).load(t.Context(), endpoint{server.URL, "token"}, "/", 2, 2*time.Second)
		server.Close()
		if tt.passes && (err != nil || rate <= 0) || !tt.passes && (err == nil || !strings.Contains(err.Error(), ": 1 of ")) {
			t.Errorf("%s: %v a second, and the error %v", name, rate, err)
		}
	}
}
