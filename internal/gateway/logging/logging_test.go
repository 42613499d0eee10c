package logging

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"testing"
)

const (
	secret = "0123456789abcdef0123456789abcdef"
	wire   = "lk_a1b2c3d4." + secret
	jwt    = "eyJhbGciOiJIUzI1NiJ9.eyJpc3MiOiJ0ZXN0In0.c2ln-bmF0_dXJl"
)

func TestMask(t *testing.T) {
	for text, want := range map[string]string{
		"Bearer " + wire + " was refused":  "Bearer lk_a1b2c3d4.[masked] was refused",
		wire + "," + wire:                  "lk_a1b2c3d4.[masked],lk_a1b2c3d4.[masked]",
		strings.ToUpper(wire):              "LK_A1B2C3D4.[masked]",
		wire[:30]:                          "lk_a1b2c3d4.[masked]",
		"lk_a1b2c3d4.O" + secret[1:]:       "lk_a1b2c3d4.[masked]",
		"lk_a1b2c3d4%2E" + secret:          "lk_a1b2c3d4%2E[masked]",
		`{"access_token":"` + jwt + `"}`:   `{"access_token":"[masked]"}`,
		jwt[:30]:                           "[masked]",
		"/api/stream?token=abc&restrict=x": "/api/stream?token=[masked]&restrict=x",
		`"/x?a=1&Access_Token=a%2Fb" 200`:  `"/x?a=1&Access_Token=[masked]" 200`,
		"?token=" + wire:                   "?token=[masked]",
	} {
		if got := Mask(text); got != want || Mask(got) != want {
			t.Errorf("Mask(%q) = %q, and then %q; want %q", text, got, Mask(got), want)
		}
	}
	for _, text := range []string{"", "Revoked lk_a1b2c3d4. Done.", "lock.back_door", "{{ token==1 }}", "?token=&a=1", "01JCONTEXT0123456789ABCDEF"} {
		if got := Mask(text); got != text {
			t.Errorf("Mask(%q) = %q, want no change", text, got)
		}
	}
}

type lazy struct{}

func (lazy) LogValue() slog.Value { return slog.GroupValue(slog.String("inner", wire)) }

func TestNoSecretReachesTheLog(t *testing.T) {
	values := map[string]any{
		"string":    wire,
		"error":     fmt.Errorf("dial: %w", errors.New(wire)),
		"URL":       &url.URL{Path: "/api/stream", RawQuery: "a=1&token=" + secret},
		"header":    http.Header{"Authorization": {"Bearer " + wire}},
		"struct":    &struct{ Token string }{wire},
		"bytes":     []byte(wire),
		"raw JSON":  json.RawMessage(`"` + wire + `"`),
		"group":     slog.GroupValue(slog.String("inner", wire)),
		"LogValuer": lazy{},
	}
	for _, format := range []string{"text", "json"} {
		for name, value := range values {
			var out bytes.Buffer
			New(&out, slog.LevelInfo, format).With("with", value).WithGroup("g").Info("got "+wire, "value", value, wire, 1)
			line := out.String()
			if strings.Contains(line, secret) || strings.Count(line, "[masked]") != 4 {
				t.Errorf("%s in %s: want four masks and no secret, got %s", name, format, line)
			}
			if json.Valid(out.Bytes()) != (format == "json") {
				t.Errorf("%s in %s: wrong format: %s", name, format, line)
			}
		}
	}
}

func TestOtherValuesAreUntouched(t *testing.T) {
	var out bytes.Buffer
	logger := New(&out, slog.LevelWarn, "json")
	logger.Info("below the level")
	logger.Warn("hello", "n", 1, "list", []string{"a"}, "error", (*url.Error)(nil))
	_, got, _ := strings.Cut(out.String(), `"level"`)
	if want := `:"WARN","msg":"hello","n":1,"list":["a"],"error":"<nil>"}` + "\n"; got != want {
		t.Errorf("got %s, want it to end in %s", &out, want)
	}
}
