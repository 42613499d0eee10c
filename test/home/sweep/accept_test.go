//go:build !quick

package sweep

import (
	"maps"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// commandOf reads a call in the form of testdata/calls.txt.
func commandOf(t *testing.T, line string) (name string, command haclient.Object) {
	t.Helper()
	name, rest, _ := strings.Cut(strings.ReplaceAll(line, "CONFIG", core.Dir), " ")
	name, respond := strings.CutSuffix(name, "?")
	domain, service, _ := strings.Cut(name, ".")
	command = haclient.Object{"type": "call_service", "domain": domain, "service": service, "return_response": respond}
	data, target, _ := strings.Cut(rest, "| ")
	for key, members := range map[string]string{"service_data": data, "target": target} {
		var object haclient.Object
		verify.NoError(t, haclient.Decode([]byte("{"+members+"}"), &object))
		command[key] = object
	}
	return name, command
}

// wholeHomeWith lists the service, unless it is one that a grant cannot list.
func wholeHomeWith(name string) policy.Grant {
	grant := policy.Grant{Control: []string{policy.WholeHome}, Services: []string{name}}
	if _, faults := grant.Normalize(nil); faults != nil {
		grant.Services = nil
	}
	return grant
}

// bench is a gateway, and the owner's view of what reaches Core.
type bench struct {
	*gatewaytest.Gateway
	owner *haclient.Socket
	calls *haclient.Subscription
}

func newBench(t *testing.T) bench {
	t.Helper()
	b := bench{Gateway: gatewaytest.Start(t, core.URL, core.Token), owner: haclient.New(core.URL, core.Token).MustConnect(t)}
	b.calls = b.owner.MustSubscribe(t, haclient.Object{"type": "subscribe_events", "event_type": "call_service"})
	return b
}

func (b bench) key(t *testing.T, grant policy.Grant) *haclient.Socket {
	t.Helper()
	return haclient.New(b.URL, b.Token(t, grant)).MustConnect(t)
}

// call returns the reply, and the data that the service got, which is nil if it was not run.
func (b bench) call(t *testing.T, socket *haclient.Socket, line string) (haclient.Message, haclient.Object) {
	t.Helper()
	name, command := commandOf(t, line)
	b.calls.Drain()
	reply, err := socket.Command(t.Context(), command)
	verify.NoError(t, err)
	verify.NoError(t, b.owner.Ping(t.Context()))
	for _, message := range b.calls.Drain() {
		var event struct {
			Data struct {
				Domain, Service string
				ServiceData     haclient.Object `json:"service_data"`
			}
		}
		if verify.NoError(t, haclient.Decode(message.Event, &event)); event.Data.Domain+"."+event.Data.Service == name {
			return reply, event.Data.ServiceData
		}
	}
	return reply, nil
}

// rebuilt tells the parts of a standard service's data that Latchkey spells anew.
func rebuilt(key string, _ any) bool {
	return slices.Contains(strings.Fields("entity_id device_id area_id floor_id label_id exclude media"), key)
}

func TestAWholeHomeKeyIsRefusedNothingThatCoreAccepts(t *testing.T) {
	b := newBench(t)
	for _, line := range linesOf(t, "calls.txt") {
		name, _ := commandOf(t, line)
		t.Run(name, func(t *testing.T) {
			direct, want := b.call(t, b.owner, line)
			if !direct.Success || want == nil {
				t.Fatalf("Core itself refuses %s: %s", line, direct)
			}
			reply, got := b.call(t, b.key(t, wholeHomeWith(name)), line)
			if !reply.Success || got == nil {
				t.Fatalf("%s: %s", line, reply)
			}
			if policy.IsStandardService(name) {
				maps.DeleteFunc(want, rebuilt)
				maps.DeleteFunc(got, rebuilt)
			}
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("%s reached the service with other data (-direct +through Latchkey):\n%s", line, diff)
			}
		})
	}
}

// These are the reasons that docs/service-calls.md gives.
func TestWhatAWholeHomeKeyIsStillRefused(t *testing.T) {
	b := newBench(t)
	key := b.key(t, policy.Grant{Control: []string{policy.WholeHome}})
	for line, reason := range map[string]string{
		`shell_command.say "word":"hi"`:              "services list does not name",
		`household.boost "entity_id":"climate.hvac"`: "services list does not name",
		`media_player.play_media "entity_id":"media_player.bedroom","media_content_type":"a","media_content_id":"/api/error_log"`: "own API",
		`homeassistant.toggle`:                                             "needs a target",
		`script.relay "sound":"/api/error_log"`:                            "own API",
		`light.turn_on "entity_id":"light.\u212aitchen_lights"`:            "must hold entity ids",
		`light.turn_on "area_id":["a"` + strings.Repeat(`,"a"`, 256) + `]`: "up to 256",
	} {
		if direct, _ := b.call(t, b.owner, line); !direct.Success {
			t.Errorf("Core itself refuses %.99s: %s", line, direct)
		}
		if reply, got := b.call(t, key, line); got != nil || !strings.Contains(reply.String(), reason) {
			t.Errorf("%.99s gave %s, want %q", line, reply, reason)
		}
	}
}

func TestTimerListsOnANarrowKey(t *testing.T) {
	b := newBench(t)
	list := []string{"timer_list.kitchen"}
	cook, watcher := b.key(t, policy.Grant{Control: list}), b.key(t, policy.Grant{Read: list})
	const create = `timer_list.create_timer "entity_id":"timer_list.kitchen","duration":600,"name":"Rice {{ 1 }}"`
	created, _ := b.call(t, cook, create)
	listed, _ := b.call(t, watcher, `timer_list.get_timers? "entity_id":"timer_list.kitchen"`)
	// The oldest Core has no such domain.
	if exists := core.Release.IsCurrent(); created.Success != exists || strings.Contains(listed.String(), "Rice {{ 1 }}") != exists {
		t.Errorf("creating a timer gave %s, and listing them %s", created, listed)
	}
	if reply, got := b.call(t, watcher, create); reply.Success || got != nil {
		t.Errorf("a key that only reads made a timer: %s", reply)
	}
}

func TestABodyIsReadInItsDeclaredCharset(t *testing.T) {
	b := newBench(t)
	const note = "input_text.message"
	owner := haclient.New(core.URL, core.Token)
	key := haclient.New(b.URL, b.Token(t, policy.Grant{Control: []string{note}, Set: []string{note}}))
	for _, tc := range []struct{ charset, text, want string }{
		{"iso-8859-1", "caf\xe9 \x80", "café \u0080"},
		{"iso-8859-1", "é", "Ã©"},
		{"windows-1252", "5 \x80", "5 €"},
		{"UTF-8", "é", "é"},
		{"us-ascii", "caf\xe9", ""},
		{"runes", "a", ""},
	} {
		for path, body := range map[string]string{
			"/api/services/input_text/set_value": `{"entity_id":"` + note + `","value":"` + tc.text + `"}`,
			"/api/states/" + note:                `{"state":"` + tc.text + `"}`,
		} {
			for _, client := range []*haclient.Client{owner, key} {
				verify.NoError(t, owner.JSON(t.Context(), http.MethodPost, "/api/states/"+note, `{"state":""}`, new(haclient.Object)))
				request, err := client.NewRequest(t.Context(), http.MethodPost, path, body)
				verify.NoError(t, err)
				request.Header.Set("Content-Type", "application/json; charset="+tc.charset)
				reply, err := client.Send(request)
				verify.NoError(t, err)
				state, err := owner.State(t.Context(), note)
				verify.NoError(t, err)
				if state.State != tc.want || client == key && tc.want == "" && reply.Status != http.StatusBadRequest {
					t.Errorf("%q in %s to %s gave %s and the state %q, want %q", tc.text, tc.charset, request.URL, reply, state.State, tc.want)
				}
			}
		}
	}
}
