package config

import (
	"fmt"
	"testing"
)

func TestCORSOriginsAreKeptAsABrowserSendsThem(t *testing.T) {
	const name = "cors_origins: "
	check(t, loadAnd(t, func(c Config) string { return fmt.Sprint(c.CORSOrigins) }), map[string]string{
		name + "[]": "[]",
		name + "[HTTP://Wall.local:3000/, https://b.example]":  "[http://wall.local:3000 https://b.example]",
		name + "http://a.example:80, https://a.example:443":    "[http://a.example https://a.example]",
		name + "http://a.example:443, https://a.example:080":   "[http://a.example:443 https://a.example:80]",
		name + "['http://[FD00:0::1]:81', 'http://10.0.0.1:']": "[http://[fd00::1]:81 http://10.0.0.1]",
		name + "['*']":                    "fault: no wildcard",
		name + "https://*.example.com":    "fault: no wildcard",
		name + "['null']":                 "fault: use http:// or https://",
		name + "wall.local:3000":          "fault: use http:// or https://",
		name + "file:///wall.html":        "fault: use http:// or https://",
		name + "http://wall.local/a.html": "fault: with no path",
		name + "http://me@wall.local":     "fault: a host and perhaps a port",
		name + "http://wall.local:70000":  "fault: a host and perhaps a port",
		name + "https://küche.example":    "fault: xn--",
	})
}

func TestCORSOriginsFromTheEnvironment(t *testing.T) {
	cfg, err := load(t, "", env{"LATCHKEY_CORS_ORIGINS": "http://a.local:81, https://b.example/"}, nil)
	if got := fmt.Sprint(cfg.CORSOrigins); err != nil || got != "[http://a.local:81 https://b.example]" {
		t.Errorf("got %s, %v", got, err)
	}
}
