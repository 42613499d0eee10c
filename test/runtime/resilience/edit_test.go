//go:build !quick

package resilience

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"latchkey/internal/gateway/gatewaytest"
	"latchkey/internal/policy"
	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const linkDelay = 10 * time.Millisecond

// slowLink returns an address of Core at which all takes linkDelay each way.
func slowLink(t *testing.T) string {
	t.Helper()
	verify.NoError(t, startCore())
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	verify.NoError(t, err)
	t.Cleanup(func() { listener.Close() })
	go func() {
		for {
			near, err := listener.Accept()
			if err != nil {
				return
			}
			far, err := new(net.Dialer).DialContext(t.Context(), "tcp", strings.TrimPrefix(core.URL, "http://"))
			if err != nil {
				near.Close()
				continue
			}
			go copyLate(near, far)
			go copyLate(far, near)
		}
	}()
	return "http://" + listener.Addr().String()
}

func copyLate(to io.WriteCloser, from io.Reader) {
	type packet struct {
		bytes []byte
		due   time.Time
	}
	packets := make(chan packet, 1024)
	go func() {
		defer close(packets)
		for buffer := make([]byte, 64<<10); ; {
			n, err := from.Read(buffer)
			if packets <- (packet{slices.Clone(buffer[:n]), time.Now().Add(linkDelay)}); err != nil {
				return
			}
		}
	}()
	for p := range packets {
		time.Sleep(time.Until(p.due))
		_, _ = to.Write(p.bytes)
	}
	to.Close()
}

// owner edits the home at Core itself.
type owner struct {
	*testing.T
	socket *haclient.Socket
}

func newOwner(t *testing.T) owner {
	t.Helper()
	verify.NoError(t, startCore())
	return owner{t, core.Client().MustConnect(t)}
}

func (o owner) do(command string, fields object) (result object) {
	o.Helper()
	fields["type"] = command
	verify.NoError(o, o.socket.Call(o.Context(), fields, &result))
	return result
}

func (o owner) moody(service string, data object) {
	o.Helper()
	o.do("call_service", object{"domain": "moody", "service": service, "service_data": data})
}

func (o owner) edit(id string, fields object) object {
	o.Helper()
	fields["entity_id"] = id
	return o.do("config/entity_registry/update", fields)
}

func TestADeniedDoorStaysShutThroughQuickRenames(t *testing.T) {
	o := newOwner(t)
	g := gatewaytest.Start(t, slowLink(t), core.Token)
	client := clientOf(t, g, policy.Grant{Control: []string{"cover.*"}, Deny: []string{fixture.GarageDoor}})
	whole := clientOf(t, g, everything)
	client.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events"})
	random, id := rand.New(rand.NewPCG(1, 2)), fixture.GarageDoor
	rename := func(to string) {
		time.Sleep(time.Duration(random.IntN(3)) * linkDelay / 2)
		o.edit(id, object{"new_entity_id": to})
		id = to
	}
	for round := range 12 {
		if round%2 == 0 {
			o.edit(id, object{"name": fmt.Sprint("Door ", round)})
		} else {
			rename(fmt.Sprint("cover.garage_passing_", round))
		}
		rename(fmt.Sprint("cover.garage_", round))
		// A call that arrives among the edits waits, and does not fail.
		verify.NoError(t, client.CallService(t.Context(), "cover", "stop_cover", object{"entity_id": fixture.HallWindow}))
		verify.NoError(t, whole.WaitState(t.Context(), id, "closed"))
		reply, err := client.Post(t.Context(), "/api/services/cover/open_cover", object{"entity_id": id})
		verify.NoError(t, err, verify.Equal("the answer to opening "+id, reply.Status, http.StatusForbidden))
	}
	rename(fixture.GarageDoor)
	verify.Same(t, "what the key saw of the door", regexp.MustCompile(`"entity_id":"cover.garage\w*`).FindString(string(client.Received())), "")
}

// probePlace is the test's own account of where the probe is.
type probePlace struct {
	ownArea, deviceArea string
	// upstairs and areaLabel are about the area "near". The area "far" has no floor or label.
	upstairs, ownLabel, deviceLabel, areaLabel bool
}

func (p probePlace) near() bool {
	return p.ownArea == "near" || p.ownArea == "" && p.deviceArea == "near"
}
func (p probePlace) onFloor() bool  { return p.near() && p.upstairs }
func (p probePlace) labelled() bool { return p.ownLabel || p.deviceLabel || p.near() && p.areaLabel }

// probeKey is a key, what it has to be shown, and what it may be.
type probeKey struct {
	grant policy.Grant
	reads func(probePlace) bool
	// exact is false where Core's notices cannot say what an area's floor and labels were between two edits.
	exact bool

	client *haclient.Client
	events *haclient.Subscription
	must   []string
	may    map[string]bool
}

func probeKeys(id string) []*probeKey {
	always := func(probePlace) bool { return true }
	read := func(entry string) policy.Grant { return policy.Grant{Read: []string{entry}} }
	deny := func(entry string) policy.Grant {
		return policy.Grant{Read: []string{"sensor.*"}, Deny: []string{entry}}
	}
	return []*probeKey{
		{grant: read(id), reads: always, exact: true},
		{grant: deny("area:bedroom"), reads: always, exact: true},
		{grant: deny(id), reads: func(probePlace) bool { return false }, exact: true},
		{grant: read("area:near"), reads: probePlace.near, exact: true},
		{grant: deny("area:near"), reads: func(p probePlace) bool { return !p.near() }, exact: true},
		{grant: read("floor:attic"), reads: probePlace.onFloor},
		{grant: deny("floor:attic"), reads: func(p probePlace) bool { return !p.onFloor() }},
		{grant: read("label:watched"), reads: probePlace.labelled},
		{grant: deny("label:watched"), reads: func(p probePlace) bool { return !p.labelled() }},
	}
}

// probeEditor makes random edits, and keeps the account of them.
type probeEditor struct {
	owner
	random     *rand.Rand
	id, device string
	place      probePlace
	renames    int
}

func (e *probeEditor) editAtRandom() {
	p := &e.place
	labels := func(has *bool) []string {
		if *has = !*has; *has {
			return []string{"watched"}
		}
		return []string{}
	}
	area := func(into *string, choices ...string) any {
		if *into = choices[e.random.IntN(len(choices))]; *into == "" {
			return nil
		}
		return *into
	}
	switch e.random.IntN(9) {
	case 0, 1:
		e.edit(e.id, object{"area_id": area(&p.ownArea, "", "near", "far")})
	case 2:
		e.edit(e.id, object{"labels": labels(&p.ownLabel)})
	case 3:
		e.edit(e.id, object{"name": fmt.Sprint("Probe ", e.random.Int())})
	case 4:
		e.renames++
		to := fmt.Sprint("sensor.probe_", e.random.Uint32())
		e.edit(e.id, object{"new_entity_id": to})
		e.id = to
	case 5:
		e.do("config/device_registry/update", object{"device_id": e.device, "area_id": area(&p.deviceArea, "near", "far")})
	case 6:
		e.do("config/device_registry/update", object{"device_id": e.device, "labels": labels(&p.deviceLabel)})
	case 7:
		p.upstairs = !p.upstairs
		e.do("config/area_registry/update", object{"area_id": "near", "floor_id": map[bool]any{true: "attic"}[p.upstairs]})
	case 8:
		e.do("config/area_registry/update", object{"area_id": "near", "labels": labels(&p.areaLabel)})
	}
}

var measured = regexp.MustCompile(`measured_\d+_\d+`)

func TestEachStateIsJudgedByWhereItsEntityWas(t *testing.T) {
	o := newOwner(t)
	o.do("config/area_registry/create", object{"name": "near"})
	o.do("config/area_registry/create", object{"name": "far"})
	o.do("config/floor_registry/create", object{"name": "attic"})
	o.do("config/label_registry/create", object{"name": "watched"})
	editor := &probeEditor{owner: o, id: "sensor.moody_probe"}
	editor.device = o.edit(editor.id, object{"name": "Probe"})["entity_entry"].(object)["device_id"].(string)
	for seed := range uint64(3) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			editor.T, editor.random, editor.renames = t, rand.New(rand.NewPCG(seed, 7)), 0
			checkRandomEdits(t, editor, seed)
		})
	}
}

func checkRandomEdits(t *testing.T, editor *probeEditor, seed uint64) {
	t.Helper()
	value := fmt.Sprintf("measured_%d_0", seed)
	editor.moody("measure", object{"value": value})
	g, keys := gatewaytest.Start(t, slowLink(t), core.Token), probeKeys(editor.id)
	for _, key := range keys {
		key.grant.Events = []string{customEvent}
		key.client, key.may = clientOf(t, g, key.grant), map[string]bool{value: key.reads(editor.place)}
		key.events = key.client.MustConnect(t).MustSubscribe(t, object{"type": "subscribe_events"})
	}
	var reading sync.WaitGroup
	for step := 1; step <= 200; step++ {
		measures := editor.random.IntN(2) == 0
		if measures {
			value = fmt.Sprintf("measured_%d_%d", seed, step)
			editor.moody("measure", object{"value": value})
		} else {
			editor.editAtRandom()
		}
		for _, key := range keys {
			if key.reads(editor.place) {
				if key.may[value] = true; measures {
					key.must = append(key.must, value)
				}
			}
		}
		if editor.random.IntN(4) == 0 {
			client := keys[editor.random.IntN(len(keys))].client
			reading.Go(func() {
				if err := client.JSON(t.Context(), http.MethodGet, "/api/states", nil, nil); err != nil {
					t.Errorf("a read among the edits: %v", err)
				}
			})
			time.Sleep(time.Duration(editor.random.IntN(5)) * linkDelay)
		}
	}
	reading.Wait()
	editor.do("fire_event", object{"event_type": customEvent})
	for _, key := range keys {
		key.check(t, editor, value)
	}
}

func (key *probeKey) check(t *testing.T, editor *probeEditor, last string) {
	t.Helper()
	name, shown, removals := fmt.Sprint(key.grant.Read, key.grant.Deny), []string{}, 0
	for {
		message, err := key.events.Next(t.Context())
		verify.NoError(t, err)
		what := gist(t, message.Event)[0]
		if what == customEvent {
			break
		}
		if _, now, _ := strings.Cut(what, ">"); slices.Contains(key.must, now) {
			shown = append(shown, now)
		} else if measured.MatchString(what) && now == "" {
			removals++
		}
	}
	if key.exact {
		verify.Same(t, name+": the changes", slices.Compact(shown), append([]string{}, key.must...))
	}
	if key.reads(probePlace{}) && key.exact && key.reads(probePlace{ownArea: "near"}) {
		verify.Same(t, name+": removals, one for each rename", removals, editor.renames)
	}
	state, _ := key.client.State(t.Context(), editor.id)
	verify.Same(t, name+": reads the last state", state.State == last, key.reads(editor.place))

	verify.NoError(t, key.client.JSON(t.Context(), http.MethodGet, "/api/v1/events?limit=500", nil, nil))
	for _, value := range measured.FindAllString(string(key.client.Received()), -1) {
		if !key.may[value] {
			t.Errorf("%s was shown %s", name, value)
			return
		}
	}
}

func TestAHistoryStreamStopsAtAMove(t *testing.T) {
	o := newOwner(t)
	// Only the first connection is slow, so the stream's own is ahead of the mirror's.
	slow, fast := proxyTo(t, slowLink(t)), proxyToCore(t)
	var first sync.Once
	g := gatewaytest.Start(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		route := fast
		first.Do(func() { route = slow })
		route.ServeHTTP(w, r)
	})), core.Token)
	const id = fixture.InputText
	write := func(value string) {
		o.do("call_service", object{"domain": "input_text", "service": "set_value", "service_data": object{"entity_id": id, "value": value}})
	}
	client := clientOf(t, g, policy.Grant{Read: []string{"input_text.*", fixture.Counter}, Deny: []string{"area:bedroom"}})
	history := client.MustConnect(t).MustSubscribe(t, object{
		"type": "history/stream", "entity_ids": []string{id, fixture.Counter}, "start_time": time.Now().UTC().Format(time.RFC3339),
	})
	write("in the open")
	hear(t, history, "in the open")
	o.edit(id, object{"area_id": fixture.Bedroom})
	write("in private")
	o.do("call_service", object{"domain": "counter", "service": "set_value", "service_data": object{"entity_id": fixture.Counter, "value": 4711}})
	hear(t, history, `"4711"`)
	verify.Same(t, "the state after the move was shown", strings.Contains(string(client.Received()), "in private"), false)
}
