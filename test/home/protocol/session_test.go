//go:build !quick

package protocol

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"latchkey/test/harness/haclient"
)

// session is one test's visit to one server.
type session struct {
	server
	t      *testing.T
	client *haclient.Client
	socket *haclient.Socket
	seen   map[string]any
}

// onBoth runs the steps against each server, and compares what they noted.
func onBoth(t *testing.T, steps func(*session)) {
	t.Helper()
	var seen []map[string]any
	for _, target := range []server{realCore, simulated} {
		s := &session{server: target, t: t, client: haclient.New(target.url, target.token), seen: map[string]any{}}
		s.socket = s.connect()
		steps(s)
		seen = append(seen, s.seen)
	}
	compare(t, "notes taken", keysOf(seen[0]), keysOf(seen[1]))
	for _, label := range keysOf(seen[0]) {
		compare(t, label, seen[0][label], seen[1][label])
	}
}

func (s *session) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatalf("%s: %v", s.name, err)
	}
}

func (s *session) connect() *haclient.Socket {
	s.t.Helper()
	socket, err := s.client.Connect(s.t.Context())
	s.must(err)
	s.t.Cleanup(socket.Close)
	return socket
}

// note keeps a value for the comparison.
func (s *session) note(label string, value any) {
	for s.seen[label] != nil {
		label += ", again"
	}
	s.seen[label] = []any{value}
}

func (s *session) want(label string, got, want any) {
	s.t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		s.t.Errorf("%s: %s (-want +got):\n%s", s.name, label, diff)
	}
}

func (s *session) expand(text string) string { return strings.NewReplacer(s.names...).Replace(text) }

func (s *session) decode(data []byte) (value any) {
	s.t.Helper()
	s.must(haclient.Decode(data, &value))
	return value
}

func (s *session) parse(command string) object {
	s.t.Helper()
	return s.decode([]byte(s.expand(command))).(object)
}

func (s *session) send(format string, args ...any) haclient.Message {
	s.t.Helper()
	reply, err := s.socket.Command(s.t.Context(), s.parse(fmt.Sprintf(format, args...)))
	s.must(err)
	return reply
}

// result sends a command that must succeed.
func (s *session) result(format string, args ...any) any {
	s.t.Helper()
	reply := s.send(format, args...)
	if !reply.Success {
		s.t.Fatalf("%s: %s: %s", s.name, fmt.Sprintf(format, args...), reply)
	}
	return s.decode(reply.Result)
}

// call takes a service and, as JSON members, the rest of the command.
func call(service, rest string) string {
	domain, name, _ := strings.Cut(service, ".")
	return fmt.Sprintf(`{"type":"call_service","domain":%q,"service":%q,%s}`, domain, name, rest)
}

func (s *session) callWith(service, data string) {
	s.t.Helper()
	s.result("%s", call(service, `"service_data":{`+data+`}`))
}

func (s *session) request(method, path, body string) *haclient.Response {
	s.t.Helper()
	response, err := s.client.Do(s.t.Context(), method, s.expand(path), s.expand(body))
	s.must(err)
	return response
}

func (s *session) state(id string) haclient.State {
	s.t.Helper()
	state, err := s.client.State(s.t.Context(), s.expand(id))
	s.must(err)
	return state
}

func codeOf(reply haclient.Message) string {
	if reply.Error == nil {
		return ""
	}
	return reply.Error.Code
}

var (
	isoTime   = regexp.MustCompile(`\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{6})?\+00:00`)
	epochTime = regexp.MustCompile(`\b\d{10}\.\d+`)
	contextID = regexp.MustCompile(`"[0-9A-Z]{26}"`)
	hexID     = regexp.MustCompile(`"[0-9a-f]{32}"`)
)

// masked replaces times and random ids, if they have Core's form.
func (s *session) masked(value any) any {
	data, err := json.Marshal(value)
	s.must(err)
	data = isoTime.ReplaceAll(data, []byte("(time)"))
	data = epochTime.ReplaceAll(data, []byte(`"(epoch)"`))
	data = contextID.ReplaceAll(data, []byte(`"(context)"`))
	data = hexID.ReplaceAll(data, []byte(`"(id)"`))
	backwards := slices.Clone(s.names)
	slices.Reverse(backwards)
	return s.decode([]byte(strings.NewReplacer(backwards...).Replace(string(data))))
}

// anyType matches every shape. It stands for null, and for an empty list's items.
const anyType = "(any)"

// shape reduces a value to its keys and types, and a list to its first item.
func shape(value any) any {
	switch value := value.(type) {
	case nil:
		return anyType
	case []any:
		if len(value) == 0 {
			return []any{anyType}
		}
		return []any{shape(value[0])}
	case object:
		shapes := object{}
		for key, member := range value {
			shapes[key] = shape(member)
			if _, isObject := member.(object); isObject && slices.Contains([]string{"attributes", "options", "config_entries_subentries"}, key) {
				shapes[key] = "free keys"
			}
		}
		return shapes
	}
	return fmt.Sprintf("%T", value)
}

// at follows keys into nested objects.
func at(value any, keys ...string) any {
	for _, key := range keys {
		members, _ := value.(object)
		value = members[key]
	}
	return value
}

func keysOf(value any) []string {
	members, _ := value.(object)
	return slices.Sorted(maps.Keys(members))
}

func compare(t *testing.T, label string, core, simulated any) {
	t.Helper()
	eitherOpen := cmp.FilterValues(func(a, b any) bool { return a == anyType || b == anyType }, cmp.Ignore())
	if diff := cmp.Diff(core, simulated, eitherOpen); diff != "" {
		t.Errorf("%s (-Core +simulated):\n%s", label, diff)
	}
}
