package edits

import (
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"latchkey/internal/server/api"
	"latchkey/test/harness/answer"
)

const once = "Idempotency-Key"

func (s site) count(path string) int {
	s.t.Helper()
	return len(answer.As[[]object](s.send("GET "+path, nil).Want(http.StatusOK)))
}

func TestARequestThatIsRepeatedMakesOneThing(t *testing.T) {
	s := newSite(t)
	for path, body := range map[string]object{
		"/api-tokens": {"name": "Tablet"}, "/webhook-ids": {"name": "Bell"}, "/tenants": {"name": "Attic"}, "/areas": {"name": "Study"},
		"/automations": automationNamed(1), "/automations/groups": {"name": "Holiday"},
		"/scenes":     {"name": "Dark", "entities": object{"light.hall": "off"}},
		"/auth/users": {"username": "sam", "password": "a long enough password", "role": "user"},
	} {
		before, replies := s.count(path), make([]answer.Answer, 3)
		answer.Race(3, func(i int) answer.Answer {
			replies[i] = s.send("POST "+path, body, once, path)
			return replies[i]
		})
		replies[0].Want(http.StatusCreated).Like(replies[1]).Like(replies[2]).Like(s.send("POST "+path, body, once, path))
		if made := s.count(path) - before; made != 1 {
			t.Errorf("%s: %d were made", path, made)
		}
	}
}

func TestARepeatedRotationGivesTheSecretThatWorks(t *testing.T) {
	s := newSite(t)
	key := newKey(s)
	rotate := func() string {
		return answer.As[api.IssuedToken](s.send("POST /api-tokens/"+key.Token.KeyID+"/rotate", nil, once, "r").Want(http.StatusOK)).Wire
	}
	first := rotate()
	if rotate() != first {
		t.Error("it rotated twice")
	}
	s.as(first).send("GET /devices", nil).Want(http.StatusOK)

	s.send("POST /api-tokens/"+key.Token.KeyID+"/rotate", nil).Want(http.StatusOK)
	s.as(rotate()).send("GET /devices", nil).Want(http.StatusOK)
}

func TestAReplyIsRepeatedOnlyToItsCallerWhileItHolds(t *testing.T) {
	s := newSite(t)
	create := func(s site, key string) string {
		return answer.As[api.IssuedToken](s.send("POST /api-tokens", object{"name": "Tablet"}, once, key).Want(http.StatusCreated)).Token.KeyID
	}
	s.send("POST /api-tokens", object{"name": ""}, once, "k").Want(http.StatusUnprocessableEntity, `"name"`)
	s.send("POST /api-tokens", object{"name": "Tablet"}, once, strings.Repeat("k", 256)).Want(http.StatusUnprocessableEntity, once)
	last := create(s, "k")
	s.send("POST /api-tokens", object{"name": "Phone"}, once, "k").Want(http.StatusUnprocessableEntity, once)
	if create(s.asAnotherAdmin(), "k") == last {
		t.Error("another caller got the reply")
	}
	for why, spoil := range map[string]func(){
		"revoked": func() { s.send("DELETE /api-tokens/"+last, nil).Want(http.StatusNoContent) },
		"old":     func() { s.clock.Advance(time.Hour + time.Second) },
		"crowded out": func() {
			for n := range 32 {
				create(s, strconv.Itoa(n))
			}
		},
	} {
		spoil()
		was := last
		if last = create(s, "k"); last == was {
			t.Errorf("a reply that is %s was given again", why)
		}
	}
}
