package wire

import (
	"cmp"
	"strings"
	"testing"

	"latchkey/internal/policy"
)

func TestWithoutLinkTokens(t *testing.T) {
	// SECRET marks what must go, and all else must stay.
	for _, text := range []string{
		`"/api/camera_proxy/camera.door?token=SECRET"`,
		`"http://core:8123/api/media_player_proxy/media_player.a?cache=1&token=SECRET&width=2"`,
		`["/api/image_proxy/image.a?token=SECRET","/api/image_proxy/image.b?token=SECRET"]`,
		`"/api/a?token=SECRET,/api/b?size=1&token=SECRET"`,
		`"/api/a?size=1&token=SECRET,/api/b?size=1&token=SECRET"`,
		`"see /api/hls/SECRET/master.m3u8"`,
		`"/media/local/a.mp3?authSig=SECRET"`,
		`"http://player/?url=%2Fmedia%2Fa.mp3%3FauthSig%3DSECRET&x=1"`,
		`"http://player/?url=http%3A%2F%2Fcore%2Fapi%2Fcamera_proxy%2Fcamera.a%3Ftoken%3DSECRET&x=1"`,
		`"http://player/?url=%2fapi%2fhls%2fSECRET%2fmaster.m3u8"`,
		`"https://elsewhere/art.png?token=theirs"`,
		`{"a":"/api/states","b":"?token=theirs"}`,
	} {
		got, want := WithoutLinkTokens(Raw(strings.ReplaceAll(text, "SECRET", "eyJ0.a-b_c"))), strings.ReplaceAll(text, "SECRET", "")
		if string(got) != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
	}
}

func TestConceal(t *testing.T) {
	house := &policy.House{Entities: map[string]*policy.Entity{"custom.hidden": {}, "media_player.local": {}}}
	shown := func(name string) bool { return !house.TakesForEntity(name) || strings.HasSuffix(name, "shown") }
	for _, c := range []struct{ name, value, want string }{
		{"a string", `{"source":"sensor.hidden","other":"sensor.shown"}`, `{"source":"","other":"sensor.shown"}`},
		{"a sentence", `"triggered by state of light.hidden."`, `""`},
		{"an escaped id", `"light.\u0068idden"`, `""`},
		{"an escaped dot", `{"a":["light\u002ehidden"]}`, `{"a":[]}`},
		{"a list", `["light.hidden","light.shown",1.0]`, `["light.shown",1.0]`},
		{"a key", `{"light.hidden":{"s":"on"},"light.shown":1}`, `{"light.shown":1}`},
		{"a record", `[{"entity_id":"light.hidden","name":"Study","level":3}]`, `[{"entity_id":"","name":"","level":null}]`},
		{"a custom domain", `{"via":"the custom.hidden"}`, `{"via":""}`},
		{"an id like a host name", `{"group_members":["media_player.local"]}`, `{"group_members":[]}`},
		{"no entities", `{"host":"weather.gov","file":"image.png","service":"light.turn_on","n":1.50}`, ""},
	} {
		if got, want := string(Conceal(Raw(c.value), shown)), cmp.Or(c.want, c.value); got != want {
			t.Errorf("%s: got %s, want %s", c.name, got, want)
		}
	}
}
