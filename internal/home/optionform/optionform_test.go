package optionform

import (
	"fmt"
	"strings"
	"testing"

	"latchkey/internal/wire"
)

func TestSecretsAreKnownByName(t *testing.T) {
	for want, names := range map[bool]string{
		true:  "password admin_passwd api_key apiKey APIKEY key pin alarm_code access_token client_secret Authorization psk userPin webhook_url",
		false: "host keyword mapping country_code max_tokens author passive ping_count encoding username",
	} {
		for name := range strings.FieldsSeq(names) {
			if isSecretName(name) != want {
				t.Errorf("%s: want %v", name, want)
			}
		}
	}
}

func formWith(name, value string) Form {
	return Parse(fmt.Appendf(nil, `[{"name":%q,"description":{"suggested_value":%s},"selector":{"object":{}}}]`, name, value))
}

func TestMaskAndUnmask(t *testing.T) {
	for _, c := range []struct{ name, value, want string }{
		{"pin", `12`, `"********"`},
		{"tokens", `["a","b"]`, `"********"`},
		{"password", `""`, `""`},
		{"code_required", `true`, `true`},
		{"url", `"https://a.example/?q=1"`, `"https://a.example/?q=1"`},
		{"url", `"https://a.example/?q=1&api_key=s"`, `"********"`},
		{"url", `"rtsp://me:s@a.example"`, `"********"`},
		{"headers", `{"Accept":"json","X-Api-Key":"s"}`, `{"Accept":"json","X-Api-Key":"********"}`},
		{"headers", `[{"name":"Authorization","value":"s"},{"name":"Accept","value":"json"}]`, `[{"name":"Authorization","value":"********"},{"name":"Accept","value":"json"}]`},
	} {
		form := formWith(c.name, c.value)
		masked := form.Masked(form.Current())
		answer, faults := form.Fill(masked)
		if string(masked[c.name]) != c.want || string(answer[c.name]) != c.value || faults != nil {
			t.Errorf("%s %s: masked as %s, and put back as %s %v", c.name, c.value, masked[c.name], answer[c.name], faults)
		}
	}
}

func TestAMaskInAListNeverTakesAnothersSecret(t *testing.T) {
	form := formWith("users", `[{"user":"a","password":"1"},{"user":"b","password":"2"}]`)
	answer, faults := form.Fill(Values{"users": wire.Raw(`[{"password":"********","user":"b"},{"user":"c","password":"3"}]`)})
	if want := `[{"user":"b","password":"2"},{"user":"c","password":"3"}]`; string(answer["users"]) != want || faults != nil {
		t.Errorf("want %s, got %s %v", want, answer["users"], faults)
	}
	if _, faults := form.Fill(Values{"users": wire.Raw(`[{"user":"c","password":"********"}]`)}); len(faults) != 1 {
		t.Errorf("a new item took a secret: %v", faults)
	}
}

func TestReadOnlyFieldsAreShownAndNeverSent(t *testing.T) {
	form := Parse(wire.Raw(`[{"name":"source","default":"a","selector":{"select":{"read_only":true,"options":[{"value":"a","label":"A"},"b"]}}}]`))
	answer, faults := form.Fill(form.Current())
	if got := fmt.Sprintf("%s %s", form.Masked(answer)["source"], form[0].Choices); len(answer) != 0 || faults != nil || got != `"a" ["a" "b"]` {
		t.Errorf("got %s, the answer %s and %v", got, answer, faults)
	}
	if _, faults := form.Fill(Values{"source": wire.Raw(`"b"`)}); len(faults) != 1 {
		t.Errorf("a change was let by: %v", faults)
	}
}

func TestMaskLinks(t *testing.T) {
	if got := MaskLinks("Cannot reach http://me:s@hub.example/x in time"); got != "Cannot reach ******** in time" {
		t.Error(got)
	}
}
