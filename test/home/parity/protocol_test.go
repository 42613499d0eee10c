//go:build !quick

package parity

import (
	"bytes"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// TestFrames sends its frames without waiting to be asked, as homeassistant-cli does.
func TestFrames(t *testing.T) {
	p := newPair(t)
	const auth = `{"type": "auth", "access_token": "TOKEN"}`
	ping := func(id any) string { return fmt.Sprintf(`{"id": %v, "type": "ping"}`, id) }
	for _, c := range []struct {
		name    string
		frames  []string
		replies int
		closes  bool
	}{
		{"a command before auth_ok", []string{auth, ping(1)}, 3, false},
		{"a wrong token", []string{`{"type": "auth", "access_token": "wrong"}`}, 2, true},
		{"a command in the place of auth", []string{ping(1)}, 2, true},
		{"auth without a token", []string{`{"type": "auth"}`}, 2, true},
		{"auth twice", []string{auth, auth, ping(1)}, 4, false},
		{"ids may skip, but not repeat or fall", []string{auth, ping(7), ping(7), ping(3), ping(100)}, 6, false},
		{"ids that are not", []string{auth, ping(0), ping(-1), ping(1.5), ping(`"1"`), ping("null"), ping("true"), ping(1)}, 9, false},
		{"a missing id or type", []string{auth, `{"type": "ping"}`, `{"id": 1}`, `{"id": 1, "type": 1}`, `{}`, `7`, `null`, ping(1)}, 9, false},
		{"an unknown command spares its id", []string{auth, `{"id": 1, "type": "nothing"}`, ping(1)}, 4, false},
		{"a malformed command spends its id", []string{auth, `{"id": 1, "type": "ping", "x": 1}`, ping(1)}, 4, false},
		{"array frames", []string{auth, "[" + ping(1) + ", 5, [], " + ping(1) + ", " + ping(2) + "]", "[]", " [" + ping(3) + "]"}, 8, false},
	} {
		t.Run(c.name, func(t *testing.T) {
			p.compare(t, ownWords(), func(client *haclient.Client) any {
				secret := home.Token
				if client == p.latchkey {
					secret = p.secret
				}
				socket, err := client.Dial(t.Context())
				verify.NoError(t, err)
				defer socket.Close()
				for _, frame := range c.frames {
					verify.NoError(t, socket.Send(strings.ReplaceAll(frame, "TOKEN", secret)))
				}
				var replies []any
				for range c.replies {
					replies = append(replies, decode(t, next(t, socket.Inbox).Raw))
				}
				if c.closes {
					code, err := socket.WaitClosed(t.Context())
					verify.NoError(t, err)
					replies = append(replies, code)
				}
				return replies
			})
		})
	}
}

// burst sends many commands in one frame, and returns the ids of all that comes back, in order.
func burst(t *testing.T, socket *haclient.Socket, replies int, commands ...object) (ids []int64) {
	t.Helper()
	for _, command := range commands {
		command["id"] = socket.NextID()
	}
	verify.NoError(t, socket.Send(commands))
	for range replies {
		ids = append(ids, next(t, socket.Inbox).ID)
	}
	return ids
}

func TestArrayFramesComeOnlyAfterTheyAreAskedFor(t *testing.T) {
	p := newPair(t)
	for name, client := range map[string]*haclient.Client{"Core": p.core, "Latchkey": p.latchkey} {
		socket := client.MustConnect(t)
		sendsArrays := func() bool {
			pings := make([]object, 500)
			for i := range pings {
				pings[i] = object{"type": "ping"}
			}
			if ids := burst(t, socket, len(pings), pings...); !slices.IsSorted(ids) {
				t.Errorf("%s answered out of order: %v", name, ids)
			}
			return slices.ContainsFunc(socket.Frames(), func(frame []byte) bool { return bytes.HasPrefix(frame, []byte("[")) })
		}
		verify.NoError(t, socket.Call(t.Context(), object{"type": "supported_features", "features": object{}}, nil))
		if sendsArrays() {
			t.Errorf("%s sent an array unasked", name)
		}
		verify.NoError(t, socket.Call(t.Context(), object{"type": "supported_features", "features": object{"coalesce_messages": 1}}, nil))
		verify.Eventually(t, func() error {
			if !sendsArrays() {
				return fmt.Errorf("%s sends no arrays", name)
			}
			return nil
		})
	}
}

// Node-RED depends on this order, in which the first states come before the config.
func TestStartUpCommandsAreAnsweredInOrder(t *testing.T) {
	p := newPair(t)
	p.compare(t, exchange{}, func(client *haclient.Client) any {
		var commands []object
		for name := range strings.FieldsSeq(`auth/current_user subscribe_entities get_config get_states
			config/area_registry/list config/entity_registry/list get_services ping`) {
			commands = append(commands, object{"type": name})
		}
		return burst(t, client.MustConnect(t), len(commands)+1, commands...)
	})
}

func TestASlowCallHoldsUpNothing(t *testing.T) {
	requesting(http.MethodPost, "/api/config/script/config/wait_for_guest", object{"mode": "parallel", "sequence": []object{
		{"wait_template": "{{ is_state('" + fixture.InputSelect + "', 'night') }}"},
	}})(t)
	verify.NoError(t, home.Client().WaitState(t.Context(), "script.wait_for_guest", "off"))
	p := newPair(t)
	p.compare(t, exchange{reset: calling("input_select", "select_first", object{"entity_id": fixture.InputSelect})},
		func(client *haclient.Client) any {
			socket := client.MustConnect(t)
			ids := burst(t, socket, 1, object{"type": "call_service", "domain": "script", "service": "wait_for_guest"}, object{"type": "get_config"})
			verify.NoError(t, socket.Call(t.Context(), object{
				"type": "call_service", "domain": "input_select", "service": "select_last", "target": object{"entity_id": fixture.InputSelect},
			}, nil))
			return append(ids, next(t, socket.Inbox).ID)
		})
}

func TestAReadSeesWhatWasJustDone(t *testing.T) {
	p := newPair(t)
	socket := p.latchkey.MustConnect(t)
	lights := object{"entity_id": []string{fixture.KitchenLight, fixture.CeilingLight}}
	overREST := func(id string) string {
		state, err := p.latchkey.State(t.Context(), id)
		verify.NoError(t, err)
		return state.State
	}
	among := func(result []byte, id string) string {
		var states []haclient.State
		verify.NoError(t, haclient.Decode(result, &states))
		return states[slices.IndexFunc(states, func(s haclient.State) bool { return s.EntityID == id })].State
	}
	for round := range 20 {
		expect := func(what, got, want string) {
			if got != want {
				t.Fatalf("round %d: %s is %q, want %q", round, what, got, want)
			}
		}
		verify.NoError(t, p.latchkey.CallService(t.Context(), "light", "turn_on", lights))
		expect("the group after a call over REST", overREST(fixture.LightGroup), "on")

		verify.NoError(t, socket.Call(t.Context(), object{"type": "call_service", "domain": "light", "service": "turn_off", "target": lights}, nil))
		reply, err := socket.Command(t.Context(), object{"type": "get_states"})
		verify.NoError(t, err)
		expect("the group after a call on the socket", among(reply.Result, fixture.LightGroup), "off")

		value := strconv.Itoa(round)
		verify.NoError(t, socket.Send(object{
			"id": socket.NextID(), "type": "call_service", "domain": "input_text", "service": "set_value",
			"service_data": object{"entity_id": fixture.InputText, "value": value},
		}))
		reply, err = socket.Command(t.Context(), object{"type": "get_states"})
		verify.NoError(t, err)
		expect("a state read without waiting for the call", among(reply.Result, fixture.InputText), value)

		verify.NoError(t, p.latchkey.JSON(t.Context(), http.MethodPost, "/api/states/sensor.counted", object{"state": value}, nil))
		expect("a state just made", overREST("sensor.counted"), value)
		verify.NoError(t, p.latchkey.JSON(t.Context(), http.MethodDelete, "/api/states/sensor.counted", nil, nil))
		resp, err := p.latchkey.Get(t.Context(), "/api/states/sensor.counted")
		verify.NoError(t, err)
		expect("the status for a state just removed", strconv.Itoa(resp.Status), "404")
	}
}
