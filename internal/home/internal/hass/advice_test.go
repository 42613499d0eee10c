package hass

import (
	"errors"
	"net"
	"strings"
	"testing"
)

func TestAdvice(t *testing.T) {
	refused := &net.OpError{Op: "dial", Err: errors.New("connection refused")}
	for _, c := range []struct {
		options Options
		err     error
		want    string
	}{
		{Options{URL: "http://ha.example:8123"}, refused, "so try ha_url http://ha.example."},
		{Options{URL: "http://ha.example"}, refused, "so try ha_url http://ha.example:8123."},
		{Options{URL: "http://[::1]:80"}, refused, "so try ha_url http://[::1]:8123."},
		{Options{URL: "http://ha.example"}, &net.OpError{Op: "dial", Err: &net.DNSError{}}, "The name ha.example is not found"},
		{Options{URL: "http://ha.example"}, ErrTokenRefused, ""},
		{Options{URL: "http://proxy.example/core", SocketURL: "ws://proxy.example/core/websocket"}, refused, ""},
	} {
		got := New(c.options).Advise(c.err)
		added := strings.TrimPrefix(got.Error(), c.err.Error())
		if !errors.Is(got, c.err) || !strings.Contains(added, c.want) || (added == "") != (c.want == "") {
			t.Errorf("%s: got %q, want the advice %q", c.options.URL, got, c.want)
		}
	}
}
