package access

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"latchkey/internal/demo"
	"latchkey/test/harness/verify"
)

// Only the simulated home can make an entity that has an area from its first moment.
func TestANewEntityIsNeverShownEarly(t *testing.T) {
	t.Parallel()
	home := newerHome()
	l := onSimulated(t, home).listen(t, "read *; deny area:den, label:power")
	for i := range 20 {
		home.PutEntity(demo.Entity{ID: fmt.Sprint("light.private_a", i), State: "on", Entry: &demo.Entry{AreaID: "den"}})
		home.PutEntity(demo.Entity{ID: fmt.Sprint("light.private_b", i), State: "on", Entry: &demo.Entry{DeviceID: "right"}})
		home.PutEntity(demo.Entity{ID: fmt.Sprint("light.open", i), State: "on", Entry: &demo.Entry{AreaID: "hall"}})
		l.request(t, "GET /api/states")
		l.expect(t, fmt.Sprint("add light.open", i))
	}
	l.neverReceived(t, "private")
}

// A deny list takes the new id before the registry has lost the old one.
func TestRenameNeverShowsADeniedEntity(t *testing.T) {
	t.Parallel()
	home := newerHome()
	home.PutEntity(demo.Entity{ID: "light.private_0", State: "on", Entry: &demo.Entry{}})
	s := onSimulated(t, home)
	l := s.listen(t, "read light.*; deny light.private_0")
	go func() {
		for l.socket.Call(t.Context(), object{"type": "config/entity_registry/list"}, nil) == nil {
			time.Sleep(100 * time.Microsecond)
		}
	}()
	for i := range 40 {
		verify.NoError(t, home.Rename(fmt.Sprint("light.private_", i), fmt.Sprint("light.private_", i+1)))
		s.settle(t)
	}
	home.SetState("light.a", "on", nil)
	l.expect(t, "change light.a")
	l.neverReceived(t, "private")
}

// A request is admitted with the grant of that moment, and answered about the house of a later one.
func TestARenameDuringASlowReadShowsNothingDenied(t *testing.T) {
	t.Parallel()
	home := newerHome()
	home.PutEntity(demo.Entity{ID: "light.private", State: "off", Entry: &demo.Entry{}})
	asked, renamed := make(chan struct{}), make(chan struct{})
	slow := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/api/logbook") {
			close(asked)
			<-renamed
		}
		home.ServeHTTP(w, r)
	}))
	t.Cleanup(slow.Close)
	s := newStage(t, slow.URL, home.Token())
	key := s.key(t, "read light.*; deny light.private")
	answered := make(chan error)
	go func() { answered <- key.JSON(t.Context(), http.MethodGet, "/api/logbook", nil, nil) }()

	<-asked
	err := home.Rename("light.private", "light.private_too")
	home.SetState("light.private_too", "on", nil)
	home.SetState("light.a", "on", nil)
	s.settle(t)
	close(renamed)
	verify.NoError(t, err, <-answered)
	key.neverReceived(t, "private")
	if !strings.Contains(string(key.Received()), `"entity_id":"light.a"`) {
		t.Error("the logbook lacks the light that the key may read")
	}
}
