package access

import (
	"bufio"
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"testing"

	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

// A listener follows the home in three ways at once, and notes what each tells
// it in words such as "add light.hall" or "area_registry_updated create hall".
type listener struct {
	*client
	entities, events *haclient.Subscription

	mu    sync.Mutex
	heard map[string][]string
}

const byEntities, byEvents, byStream = "subscribe_entities", "subscribe_events", "/api/stream"

func (s *stage) listen(t *testing.T, grant string) *listener {
	t.Helper()
	return listenAs(t, s.key(t, grant))
}

func listenAs(t *testing.T, c *client) *listener {
	t.Helper()
	l := &listener{client: c, heard: map[string][]string{}}
	l.entities, l.events = c.subscribe(t, `"type":"subscribe_entities"`), c.subscribe(t, `"type":"subscribe_events"`)
	_, err := l.entities.Next(t.Context())
	verify.NoError(t, err)

	request, err := c.NewRequest(t.Context(), http.MethodGet, byStream, nil)
	verify.NoError(t, err)
	stream, err := c.Stream(request) //nolint:bodyclose // The goroutine closes it.
	verify.NoError(t, err)
	lines := bufio.NewScanner(stream.Body)
	if !lines.Scan() || lines.Text() != "data: ping" {
		t.Fatalf("the stream began with %q", lines.Text())
	}
	go func() {
		defer stream.Body.Close()
		for lines.Scan() {
			l.note(byStream, summarizeEvent([]byte(strings.TrimPrefix(lines.Text(), "data: ")))...)
		}
	}()
	return l
}

func (l *listener) note(way string, summaries ...string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.heard[way] = append(l.heard[way], summaries...)
}

func summarizeEvent(raw []byte) []string {
	var event struct {
		Type string `json:"event_type"`
		Data object
	}
	if haclient.Decode(raw, &event) != nil {
		return nil
	}
	text := func(key string) string { return strings.Join(textsOf(event.Data[key]), "") }
	kind, isRegistry := strings.CutSuffix(event.Type, "_registry_updated")
	switch {
	case isRegistry:
		return []string{event.Type + " " + text("action") + " " + text(kind+"_id")}
	case event.Type != "state_changed":
		return []string{strings.TrimSpace(event.Type + " " + cmp.Or(text("domain"), text("component")))}
	case event.Data["old_state"] == nil:
		return []string{"add " + text("entity_id")}
	case event.Data["new_state"] == nil:
		return []string{"remove " + text("entity_id")}
	default:
		return []string{"change " + text("entity_id")}
	}
}

func summarizeDiff(raw []byte) (summaries []string) {
	var diff struct {
		A, C object
		R    []string
	}
	_ = haclient.Decode(raw, &diff)
	for id := range diff.A {
		summaries = append(summaries, "add "+id)
	}
	for id := range diff.C {
		summaries = append(summaries, "change "+id)
	}
	for _, id := range diff.R {
		summaries = append(summaries, "remove "+id)
	}
	return summaries
}

// expect waits until each way has told all that is wanted, and then forgets all that was heard.
func (l *listener) expect(t *testing.T, wanted ...string) {
	t.Helper()
	verify.Eventually(t, func() error {
		for _, message := range l.entities.Drain() {
			l.note(byEntities, summarizeDiff(message.Event)...)
		}
		for _, message := range l.events.Drain() {
			l.note(byEvents, summarizeEvent(message.Event)...)
		}
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, want := range wanted {
			ways := []string{byEvents, byStream}
			if slices.Contains([]string{"add", "change", "remove"}, strings.Fields(want)[0]) {
				ways = append(ways, byEntities)
			}
			for _, way := range ways {
				if !slices.Contains(l.heard[way], want) {
					return fmt.Errorf("%s has not told %q, only %q", way, want, l.heard[way])
				}
			}
		}
		clear(l.heard)
		return nil
	})
}

// neverReceived fails if any byte that the client has received holds one of the texts.
func (c *client) neverReceived(t *testing.T, texts ...string) {
	t.Helper()
	received := string(c.Received())
	for _, text := range texts {
		if at := strings.Index(received, text); at >= 0 {
			t.Errorf("received %q in: %s", text, received[max(0, at-200):min(len(received), at+200)])
		}
	}
}
