package faults

import (
	"fmt"
	"net/http"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"latchkey/internal/demo"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const mebibyte = 1 << 20

// padding differs for each number, so that one which is cut or misplaced shows.
func padding(number, size int) string { return strings.Repeat(fmt.Sprintf("%07d ", number), size/8) }

func reader(t *testing.T, p *program, selector string) *haclient.Client {
	t.Helper()
	return haclient.New(p.url, issue(t, p.admin(), object{"read": []string{selector}}).Wire)
}

func TestAnEntityWith1MiBOfAttributes(t *testing.T) {
	t.Parallel()
	const id = "sensor.large"
	home := demo.New(demo.Options{Empty: true})
	home.SetState(id, "0", object{"padding": padding(0, mebibyte)})
	p := launch(t, t.TempDir(), simulated(t, home))
	client := reader(t, p, id)
	entities, events := followEntities(t, client), followEvents(t, client)
	entities.next(t, 1)

	for i, write := range []func(state string, attributes object){
		func(state string, attributes object) { home.SetState(id, state, attributes) },
		func(state string, attributes object) {
			verify.NoError(t, p.admin().JSON(t.Context(), http.MethodPost, "/api/states/"+id, object{"state": state, "attributes": attributes}, nil))
		},
	} {
		want := entity{strconv.Itoa(i + 1), object{"padding": padding(i+1, mebibyte)}}
		write(want.State, want.Attributes)
		entities.next(t, 1)
		events.next(t, 1)
		read, err := client.State(t.Context(), id)
		verify.NoError(t, err, verify.Equal("over REST", entity{read.State, read.Attributes}, want),
			verify.Equal("by subscribe_entities", entities.entities[id], want), verify.Equal("by subscribe_events", events.entities[id], want))
	}
}

func TestABurstOf10000ChangesReachesEveryClientInOrder(t *testing.T) {
	t.Parallel()
	const changes = 10_000
	home := demo.New(demo.Options{Empty: true, Entities: 500})
	toCore := simulated(t, home)
	p := launch(t, t.TempDir(), toCore)
	direct := followEvents(t, haclient.New(toCore["LATCHKEY_HA_URL"], home.Token()))
	views := map[string][]*view{}
	for prefix, selector := range map[string]string{"": "*", "light.": "light.*"} {
		client := reader(t, p, selector)
		views[prefix] = []*view{followEntities(t, client), followEvents(t, client)}
		views[prefix][0].catchUp(t)
	}

	verify.NoError(t, verify.Equal("changes made", home.Burst(changes), changes))
	all := direct.next(t, changes)
	for prefix, views := range views {
		want := slices.DeleteFunc(slices.Clone(all), func(change string) bool { return !strings.HasPrefix(change, prefix) })
		verify.NoError(t, verify.Equal("there are changes to hear", len(want) > 0, true))
		for _, v := range views {
			verify.NoError(t, verify.Equal("changes", v.next(t, len(want)), want), v.socket.Ping(t.Context()), verify.Equal("further events", len(v.events.Drain()), 0))
		}
	}
}

func TestAClientThatStopsReadingIsDroppedAndOthersLoseNothing(t *testing.T) {
	t.Parallel()
	// An event holds two states, so the deaf client is sent 150 MiB. The others hear only what differs.
	const id, changes = "sensor.large", 300
	home := demo.New(demo.Options{Empty: true})
	attributes := object{"padding": padding(0, mebibyte/4)}
	home.SetState(id, "0", attributes)
	p := launch(t, t.TempDir(), simulated(t, home))
	// They share a token, which must not tie their fates together.
	token := issue(t, p.admin(), object{"read": []string{id}}).Wire
	var others []*view
	for range 3 {
		other := followEntities(t, haclient.New(p.url, token))
		other.next(t, 1)
		others = append(others, other)
	}
	deaf, resp, err := new(websocket.Dialer).DialContext(t.Context(), "ws"+strings.TrimPrefix(p.url, "http")+"/api/websocket", nil)
	verify.NoError(t, err)
	defer deaf.Close()
	verify.NoError(t, resp.Body.Close(), deaf.WriteJSON(object{"type": "auth", "access_token": token}), deaf.WriteJSON(object{"id": 1, "type": "subscribe_events"}))
	for _, want := range []string{"auth_required", "auth_ok", "result"} {
		var message haclient.Message
		verify.NoError(t, deaf.ReadJSON(&message))
		verify.NoError(t, verify.Equal("the handshake", message.Type, want))
	}

	for i := 1; i <= changes; i++ {
		home.SetState(id, strconv.Itoa(i), attributes)
		for _, other := range others {
			verify.NoError(t, verify.Equal("the next change", other.next(t, 1), []string{fmt.Sprint(id, " ", i)}))
		}
	}

	// What it finds when it wakes has no hole, and ends early.
	verify.NoError(t, deaf.SetReadDeadline(time.Now().Add(haclient.Patience)))
	woken := view{entities: map[string]entity{}}
	for heard := 1; ; heard++ {
		var message haclient.Message
		if err := deaf.ReadJSON(&message); err != nil {
			verify.NoError(t, verify.Equal("it was dropped, and did not wait in vain: "+err.Error(), heard <= changes && !os.IsTimeout(err), true))
			return
		}
		woken.apply(t, message.Event)
		verify.NoError(t, verify.Equal("the state", woken.entities[id].State, strconv.Itoa(heard)))
	}
}
