package main

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/demo"
	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

func (m *machine) list() (tokens []api.Token) {
	m.t.Helper()
	if err := json.Unmarshal([]byte(m.run(0, []string{"token", "list", "--json"})), &tokens); err != nil || tokens == nil {
		m.t.Fatalf("the list is %v, %v", tokens, err)
	}
	return tokens
}

func TestCreateTakesEveryFlag(t *testing.T) {
	m := newMachine(t)
	wire := m.token([]string{
		"token", "create", "--name", "Tablet, hall", "--read", "sensor.*", "--read", "sun.sun", "--control", "Light.Hall", "--deny", "camera.*",
		"--set", "sensor.garden_*", "--service", "notify.phone", "--event", "a,b", "--fire", "ring", "--template", `{{ [1, 2] | join("\,") }}`,
		"--scope", "devices:read,audit:read", "--scope", "devices:write", "--not-before", "2998-03-01", "--expires", "2999-03-01T12:00:00+01:00",
		"--schedule", "mon-wed,sat 08:00-18:00", "--network", "10.0.0.0/8, ::1", "--rate-limit", "60", "--report-admin",
	})
	got := m.list()[0]
	want := api.Token{
		KeyID: wire[:11], Name: "Tablet, hall", Status: "pending", CreatedAt: got.CreatedAt, CreatedBy: "cli",
		NotBefore: new(time.Date(2998, 3, 1, 0, 0, 0, 0, time.UTC)), ExpiresAt: new(time.Date(2999, 3, 1, 11, 0, 0, 0, time.UTC)),
		Scopes: []string{"devices:read", "devices:write", "audit:read"},
		Grant: policy.Grant{
			Read: []string{"sensor.*", "sun.sun"}, Control: []string{"light.hall"}, Deny: []string{"camera.*"}, Set: []string{"sensor.garden_*"},
			Services: []string{"notify.phone"}, Events: []string{"a,b"}, Fire: []string{"ring"}, Templates: []string{`{{ [1, 2] | join("\,") }}`},
		},
		Schedule: []policy.Window{{Days: []string{"mon", "tue", "wed", "sat"}, From: "08:00", To: "18:00"}},
		Networks: []string{"10.0.0.0/8", "::1/128"}, RateLimit: new(60), ReportAdmin: true,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCreateFromAPreset(t *testing.T) {
	m := newMachine(t)
	m.token(create("--preset", "homepage"), "across the whole home")
	m.token(create("--preset", "Node-RED", "--control", "light.*"))
	m.token(create("--preset", "sensor-push", "--set", "sensor.garden_*"))
	m.token(create("--preset", "guest", "--not-before", "2998-03-01T12:00:00Z"))
	m.run(1, create("--preset", "toaster"), "--preset", "the presets are wall-tablet")

	tokens := m.list()
	if len(tokens) != 4 {
		t.Fatalf("there are %d tokens, want 4", len(tokens))
	}
	guest, push, nodeRED, homepage := tokens[0], tokens[1], tokens[2], tokens[3]
	got := []any{*guest.Preset, *guest.ExpiresAt, push.Grant, nodeRED.ReportAdmin, nodeRED.Grant, homepage.ReportAdmin, len(homepage.Grant.Templates)}
	want := []any{
		"guest", time.Date(2998, 3, 4, 12, 0, 0, 0, time.UTC),
		policy.Grant{Set: []string{"sensor.garden_*"}},
		true,
		policy.Grant{Control: []string{"light.*"}},
		false, 3,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestCreateReportsEveryFaultAndMakesNothing(t *testing.T) {
	m := newMachine(t)
	flags := []string{"--name:", "--read:", "--service:", "--scope:", "--expires:", "--not-before:", "--schedule:", "--network:", "--rate-limit:"}
	stdout := m.run(1, []string{
		"token", "create", "--name", " ", "--read", "light", "--service", "notify", "--scope", "all", "--expires", "2020-01-01",
		"--not-before", "soon", "--schedule", "mon 08:00-25:00", "--network", "home", "--rate-limit", "0",
	}, flags...)
	// A script's unset variable must not lift a bound.
	for _, flag := range []string{"--deny", "--scope", "--expires", "--not-before", "--schedule", "--network"} {
		stdout += m.run(1, create(flag, ""), flag+":")
	}
	if listed := m.list(); stdout != "" || len(listed) > 0 {
		t.Errorf("printed %q, and made %+v", stdout, listed)
	}
}

func TestCreateResolvesPlaces(t *testing.T) {
	m := newMachine(t)
	house, coreURL := gatewaytest.Simulate(t, demo.Options{})
	core := []string{"--ha-url", coreURL, "--ha-token", house.Token()}
	expect := func(args []string, want string, texts ...string) {
		t.Helper()
		m.token(args, texts...)
		if got := m.list()[0].Grant.Read; len(got) != 1 || got[0] != want {
			t.Errorf("%q gives %q, want %s", args, got, want)
		}
	}

	// The home has never been seen.
	expect(create("--read", "area:living_room"), "area:living_room", "warning", "without a check")
	m.run(1, create("--read", "area:Living Room"), "has not seen Home Assistant", "ha_url")
	m.run(1, create("--read", "device:lamp"), "has not seen Home Assistant")

	// Core is asked, and its answer is remembered.
	expect(create(append(core, "--read", "area:Living Room")...), "area:living_room")
	expect(create("--read", "area:Kitchen"), "area:kitchen")

	house.PutArea(demo.Area{ID: "annex", Name: "Bed, Bath & Beyond"})
	m.run(1, create("--read", "area:annex"), "--read:", "annex")
	expect(create(append(core, "--read", "area:Bed, Bath & Beyond")...), "area:annex")
	m.run(1, create(append(core, "--read", "area:narnia")...), "--read:", "narnia")

	house.Down()
	expect(create(append(core, "--read", "area:Kitchen")...), "area:kitchen")
	m.run(1, create(append(core, "--read", "area:narnia")...), "cannot get the list of places", "narnia")
}

func TestListAndRevoke(t *testing.T) {
	m := newMachine(t)
	if table := m.run(0, []string{"token", "list"}, "There are no tokens"); table != "" {
		t.Errorf("with no tokens: %q", table)
	}
	old := m.token(create())
	kept := m.token(create("--read", "a.a", "--read", "b.b", "--read", "c.c", "--fire", "ring", "--endpoint", "/api/pool", "--expires", "2999-03-01 11:00"))
	m.run(0, []string{"token", "revoke", old}, "Revoked "+old[:11]+".\n")
	m.run(0, []string{"token", "revoke", old[:11]}, "already revoked")
	m.run(1, []string{"token", "revoke", "lk_00000000"}, `"lk_00000000"`)

	want := strings.Join([]string{
		"KEY ID       NAME  STATUS   EXPIRES               LAST USED  GRANT",
		kept[:11] + "  Test  active   2999-03-01 11:00 UTC  never      read a.a, b.b and 1 more; fire (1); endpoints (1)",
		old[:11] + "  Test  revoked  never                 never      nothing\n",
	}, "\n")
	if diff := cmp.Diff(want, m.run(0, []string{"token", "list"})); diff != "" {
		t.Error(diff)
	}
}

func TestParseWhen(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	now := time.Date(2027, 1, 4, 12, 0, 0, 0, berlin)
	for text, want := range map[string]string{
		"30d": "2027-02-03 11:00", "1h30m": "2027-01-04 12:30", "2027-07-01": "2027-06-30 22:00", "2027-03-01 11:00": "2027-03-01 10:00",
		"2027-03-01T11:00:00Z": "2027-03-01 11:00", "2027-03-01 11:00:00-05:00": "2027-03-01 16:00",
		"30": "", "-1d": "", "01/03/2027": "", "2027-02-30": "", "0001-01-01T00:00:00Z": "",
	} {
		got, err := parseWhen(&text, now)
		if (err != nil) != (want == "") || err == nil && got.UTC().Format("2006-01-02 15:04") != want {
			t.Errorf("parseWhen(%q) = %s, %v; want %s", text, got, err, want)
		}
	}
}

func TestCreateWarnsOfRulesThatDoNothing(t *testing.T) {
	flags := []string{"--control", "light.hall", "--control", "light.hal", "--deny", "lock.unlock"}
	const service = `warning: --deny: "lock.unlock" denies nothing: it names a service`
	m := newMachine(t)
	m.token(create(flags...), service)

	house, url := gatewaytest.Simulate(t, demo.Options{})
	m.token(create(append(flags, "--read", "area:kitchen & siren.*", "--ha-url", url, "--ha-token", house.Token())...), service,
		`warning: --control: "light.hal" gives nothing`, `warning: --read: "area:kitchen & siren.*" shows nothing`)
	m.token(create(flags...), service, `warning: --control: "light.hal" matches nothing in Home Assistant's entity registry`)
}
