package server_test

import (
	"net/url"
	"strings"
	"testing"

	"latchkey/internal/server"
)

var (
	localPaths   = []string{"/", "/tokens", "/tokens?tab=1&next=//x#top", "/a/b.c/..d", "/api/v1/audit?since=2027-01-01T00%3A00%3A00Z"}
	foreignPaths = []string{
		"", "tokens", "//other.example", "///other.example", `/\other.example`, `\\other.example`, "/\t/other.example", "/\n/other.example",
		"https://other.example", "javascript:alert(1)", " /tokens", "/%2F/other.example", "/%5Cother.example", "/%09/other.example",
		"/a/../..//other.example", "/..", "/%2e%2e/x", "/.//other.example", "/%zz", "/é", "/" + strings.Repeat("a", 5000),
	}
)

func TestLocalPath(t *testing.T) {
	for _, next := range localPaths {
		if got := server.LocalPath(next); got != next {
			t.Errorf("%q became %q", next, got)
		}
	}
	for _, next := range foreignPaths {
		if got := server.LocalPath(next); got != "/" {
			t.Errorf("%q became %q, want /", next, got)
		}
	}
}

func FuzzLocalPath(f *testing.F) {
	for _, seed := range append(localPaths, foreignPaths...) {
		f.Add(seed)
	}
	const prefix = "http://ha.local/api/hassio_ingress/x"
	base, _ := url.Parse(prefix)
	f.Fuzz(func(t *testing.T, next string) {
		// As a browser would read it, alone and behind a prefix.
		seen := strings.NewReplacer(`\`, "/", "\t", "", "\n", "", "\r", "").Replace(server.LocalPath(next))
		alone, err := base.Parse(seen)
		if err != nil || alone.Host != base.Host {
			t.Fatalf("%q leads to %v (%v)", next, alone, err)
		}
		if under, err := base.Parse(prefix + seen); err != nil || !strings.HasPrefix(under.String(), prefix+"/") {
			t.Fatalf("%q leads out of the prefix, to %v (%v)", next, under, err)
		}
	})
}
