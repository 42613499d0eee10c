package access

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/audit"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// sentCall is a call as the home announced it.
type sentCall struct {
	Data struct {
		Domain, Service string
		ServiceData     object `json:"service_data"`
	}
	Context struct {
		ID       string
		ParentID string `json:"parent_id"`
	}
}

func (c sentCall) name() string { return c.Data.Domain + "." + c.Data.Service }

func (c sentCall) targets() []string { return textsOf(c.Data.ServiceData["entity_id"]) }

func textsOf(value any) (texts []string) {
	switch v := value.(type) {
	case string:
		return []string{v}
	case []any:
		for _, item := range v {
			texts = append(texts, textsOf(item)...)
		}
	}
	return texts
}

// sent returns the calls that the home has run since it was last asked, but for those of its automations.
func (s *stage) sent(t *testing.T) (calls []sentCall) {
	t.Helper()
	verify.NoError(t, s.owner.socket.Ping(t.Context()))
	for _, message := range s.calls.Drain() {
		var call sentCall
		if verify.NoError(t, haclient.Decode(message.Event, &call)); call.Context.ParentID == "" {
			calls = append(calls, call)
		}
	}
	return calls
}

// call sends `light.turn_on DATA | TARGET`, each part the members of a JSON object.
// A "?" after the name asks for a response.
func (c *client) call(t *testing.T, text string) haclient.Message {
	t.Helper()
	name, rest, _ := strings.Cut(text, " ")
	name, respond := strings.CutSuffix(name, "?")
	domain, service, _ := strings.Cut(name, ".")
	data, target, _ := strings.Cut(rest, " | ")
	return c.command(t, "call_service", fmt.Sprintf(
		`"domain":%q,"service":%q,"service_data":{%s},"target":{%s},"return_response":%t`, domain, service, data, target, respond))
}

func (c *client) mustCall(t *testing.T, format string, args ...any) {
	t.Helper()
	reply := c.call(t, fmt.Sprintf(format, args...))
	if reply.Error != nil {
		t.Fatalf("%s: %v", fmt.Sprintf(format, args...), reply.Error)
	}
}

// overREST spells a call that has no separate target as a request.
func overREST(text string) string {
	name, data, _ := strings.Cut(text, " ")
	return "POST /api/services/" + strings.NewReplacer(".", "/", "?", "?return_response").Replace(name) + " {" + data + "}"
}

func (s *stage) rows(t *testing.T, filter audit.Filter) []audit.Row {
	t.Helper()
	rows, _, err := s.Audit.Query(t.Context(), filter)
	verify.NoError(t, err)
	return rows
}

// A trial is a call under a grant. It wants "sends ID ID…", the whole target that
// reaches the home; or "invalid"; or the code of the refusal in the audit log.
type trial struct{ grant, call, want string }

// try makes each call on the socket and over REST. A rule needs a trial that
// it allows and one that it refuses.
func (s *stage) try(t *testing.T, trials ...trial) {
	t.Helper()
	allows := func(tr trial) bool { return strings.HasPrefix(tr.want, "sends") }
	if !slices.ContainsFunc(trials, allows) || !slices.ContainsFunc(trials, func(tr trial) bool { return !allows(tr) }) {
		t.Fatal("the trials are all allowed or all refused")
	}
	for _, tr := range trials {
		key := s.key(t, tr.grant)
		s.sent(t)
		reply := key.call(t, tr.call)
		verdict := "sends"
		if reply.Error != nil {
			verdict = reply.Error.Code
		}
		s.judge(t, tr, key, "websocket", verdict, reply.String())
		if !strings.Contains(tr.call, " | ") {
			response := key.request(t, overREST(tr.call))
			verdicts := map[int]string{http.StatusOK: "sends", http.StatusForbidden: "unauthorized", http.StatusBadRequest: "invalid_format"}
			s.judge(t, tr, key, "rest", verdicts[response.Status], response.String())
		}
	}
}

func (s *stage) judge(t *testing.T, tr trial, key *client, door, verdict, reply string) {
	t.Helper()
	sent := s.sent(t)
	switch rows := s.rows(t, audit.Filter{ActorID: key.keyID, Door: door}); {
	case verdict == "sends" && len(sent) > 0:
		verdict = strings.TrimSpace("sends " + strings.Join(slices.Sorted(slices.Values(sent[0].targets())), " "))
		if len(rows) != 1 || rows[0].Outcome != audit.Allowed || rows[0].ContextID != sent[0].Context.ID {
			t.Errorf("%s by %s has the context %s, but is on record as %+v", tr.call, door, sent[0].Context.ID, rows)
		}
		for _, indirect := range []string{"area_id", "floor_id", "label_id", "device_id", "exclude"} {
			if _, ok := sent[0].Data.ServiceData[indirect]; ok {
				t.Errorf("%s by %s reached the home with %s", tr.call, door, indirect)
			}
		}
	case verdict == "sends":
		verdict = "a success that the home did not see"
	case len(sent) > 0:
		verdict = "a failure after reaching the home"
	case verdict == "invalid_format":
		verdict = "invalid"
	case verdict == "unauthorized" && len(rows) == 1 && rows[0].Outcome == audit.Refused:
		verdict = rows[0].Code
	}
	if verdict != tr.want {
		t.Errorf("under %q, by %s: %s\n got %s\nwant %s\nreply %.300s", tr.grant, door, tr.call, verdict, tr.want, reply)
	}
}
