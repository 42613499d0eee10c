package demo

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"slices"
	"time"
)

// Where an event came from. Only events fired over REST are remote.
const (
	local  = "LOCAL"
	remote = "REMOTE"
)

const allEvents = "*"

// origin is what Core calls a context: the cause that changes and events share.
type origin struct {
	id      string
	userID  string
	encoded json.RawMessage
	// parentUserID is the user behind the origin that set this one off.
	parentUserID string
	// cause holds the context_* fields of the logbook rows with this origin.
	cause object
	// collected gathers the new states for a REST call's reply while not nil.
	collected [][]byte
}

func newOrigin(userID, parentID string) *origin {
	id := newULID()
	quoted := func(text string) string {
		if text == "" {
			return "null"
		}
		return `"` + text + `"`
	}
	return &origin{id: id, userID: userID, encoded: json.RawMessage(
		`{"id":"` + id + `","parent_id":` + quoted(parentID) + `,"user_id":` + quoted(userID) + `}`)}
}

func byOwner() *origin  { return newOrigin(ownerID, "") }
func byNobody() *origin { return newOrigin("", "") }

func newULID() string {
	const digits = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
	var id [26]byte
	_, _ = rand.Read(id[10:])
	for i, ms := 9, time.Now().UnixMilli(); i >= 0; i, ms = i-1, ms>>5 {
		id[i] = byte(ms & 31)
	}
	for i, b := range id {
		id[i] = digits[b&31]
	}
	return string(id[:])
}

// registryID makes an id in the form of Core's, the same on every run.
func registryID(name string) string {
	sum := sha256.Sum256([]byte(name))
	return hex.EncodeToString(sum[:16])
}

func (h *Home) fire(eventType string, data object, by *origin) {
	h.fireFrom(local, eventType, data, by)
}

// fireAndReact sends an event that Core's own listeners act on. A client of
// older Core hears of what they did first, and one of newer Core afterwards.
func (h *Home) fireAndReact(eventType string, data object, reaction func()) {
	if h.newer {
		h.fire(eventType, data, byNobody())
		h.react(reaction)
		return
	}
	reaction()
	h.fire(eventType, data, byNobody())
}

// react runs a listener of newer Core, which holds back the events that a
// listener fires until that listener is done.
func (h *Home) react(reaction func()) {
	if h.reactions = append(h.reactions, reaction); len(h.reactions) > 1 {
		return
	}
	for ; len(h.reactions) > 0; h.reactions = h.reactions[1:] {
		h.reactions[0]()
	}
}

func (h *Home) fireFrom(source, eventType string, data object, by *origin) {
	if len(h.sockets) == 0 {
		return
	}
	if data == nil {
		data = object{}
	}
	h.broadcast(eventType, source, h.now(), by, encode(data))
}

// broadcast encodes an event once, from the pieces of its data, and queues it
// for each subscription.
func (h *Home) broadcast(eventType, source string, at time.Time, by *origin, data ...[]byte) {
	var event []byte
	for s := range h.sockets {
		for _, sub := range s.subscriptions {
			if sub.watch != nil || sub.eventType != allEvents && sub.eventType != eventType {
				continue
			}
			if event == nil {
				event = slices.Concat(slices.Concat(
					[][]byte{[]byte(`{"event_type":`), encode(eventType), []byte(`,"data":`)},
					data,
					[][]byte{[]byte(`,"origin":"` + source + `","time_fired":"` + isoTime(at) + `","context":`), by.encoded, []byte(`}`)},
				)...)
			}
			s.outbox.push(message{head: sub.head, body: event})
		}
	}
}
