package audit

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"latchkey/internal/gateway/logging"
	"latchkey/internal/policy"
)

// Outcome is how a request ended.
type Outcome string

// The outcomes.
const (
	Allowed Outcome = "allowed"
	Refused Outcome = "refused"
	Failed  Outcome = "failed" // allowed, but Core or the disk failed
)

// Actor is who asked, and from where.
type Actor struct {
	Source  string // how the caller was recognised
	ID      string // a key id or user id; empty when the credential names nobody we know
	Name    string
	Address string
	// Tenant is the one in or on which they acted. Its admins may read the row.
	Tenant policy.TenantID
}

// ActorOf returns the actor that a caller is.
func ActorOf(by policy.Caller) Actor {
	actor := Actor{Source: string(by.Source), ID: by.ID, Name: by.Name, Tenant: by.Tenant}
	if by.Address.IsValid() {
		actor.Address = by.Address.String()
	}
	return actor
}

// Entry is what happened. Its text may come straight from a client: the log
// caps it, makes it valid UTF-8 and masks secrets.
type Entry struct {
	Actor    Actor
	Door     string // "rest", "websocket", "api", "cli"
	Action   string // "call_service", "token.create", "authenticate", …
	Subject  string // "light.turn_on", an event type, a key id, …
	Entities []string
	Outcome  Outcome
	Code     string // a refusal's stable code
	Reason   string // a sentence

	// The grant entry or scope that would have allowed a refused request, such
	// as "control" and "lock.back_door".
	MissingKind  string
	MissingValue string
	// Asked is all that it needed. Only [Log.GroupRefusals] reads it back.
	Asked policy.Asked

	ContextID string // Home Assistant's context id
}

// EntryFor starts the entry of something that a caller does.
func EntryFor(by policy.Caller, action, subject, reason string) Entry {
	return Entry{Actor: ActorOf(by), Door: by.Door, Action: action, Subject: subject, Reason: reason}
}

// Refusing returns e with what a refusal says.
func (e Entry) Refusing(r *policy.Refusal) Entry {
	e.Code, e.Reason, e.Entities = r.Code, r.Reason(), r.Entities
	e.MissingKind, e.MissingValue = r.Missing.Kind, r.Missing.Value
	if !r.Asked.IsZero() {
		e.Asked = r.Asked
	}
	return e
}

// Row is a stored entry. Count is above 1 when refusals were folded into it;
// Time is then the first of them and LastTime the last.
type Row struct {
	ID       int64
	Time     time.Time
	LastTime time.Time
	Count    int
	// Effects are the further entities that a scene, script or automation went on to act on.
	Effects []string
	Entry
}

const (
	maxNameBytes    = 255 // also Core's limit for an entity id
	maxReasonBytes  = 1 << 10
	maxMissingBytes = 16 << 10 // a template, which the owner must see whole to approve

	// The entities of a change exist. Those of a refusal are a client's choice.
	maxChangeEntities  = 10_000
	maxRefusalEntities = 50
)

// cleaned returns a copy that is fit to store, and shares no memory with e.
func (e Entry) cleaned(maxEntities int) Entry {
	for _, name := range []*string{
		&e.Actor.Source, &e.Actor.ID, &e.Actor.Name, &e.Actor.Address, (*string)(&e.Actor.Tenant),
		&e.Door, &e.Action, &e.Subject, &e.Code, &e.MissingKind, &e.ContextID,
	} {
		*name = cleanText(*name, maxNameBytes)
	}
	e.Reason = cleanText(e.Reason, maxReasonBytes)
	e.MissingValue = cleanText(e.MissingValue, maxMissingBytes)
	e.Asked.Obstacle, e.Asked.Needs = cleanText(e.Asked.Obstacle, maxReasonBytes), slices.Clone(e.Asked.Needs)
	for i, need := range e.Asked.Needs {
		e.Asked.Needs[i].Value = cleanText(need.Value, 2*maxNameBytes)
	}

	entities := make([]string, min(len(e.Entities), maxEntities))
	for i := range entities {
		entities[i] = cleanText(e.Entities[i], maxNameBytes)
	}
	if len(e.Entities) > maxEntities {
		e.Reason = strings.TrimSpace(fmt.Sprintf("%s (The first %d of %d entities are listed.)", e.Reason, maxEntities, len(e.Entities)))
	}
	e.Entities = entities
	return e
}

// cleanText cuts first, so that huge input costs nothing, and again at the end,
// since mending and masking can lengthen text.
func cleanText(text string, limit int) string {
	text = strings.ToValidUTF8(cut(text, limit), "\uFFFD")
	text = strings.ReplaceAll(text, "\x00", "\uFFFD")
	return strings.Clone(cut(logging.Mask(text), limit))
}

// cut shortens text to limit bytes, ellipsis included, between characters.
func cut(text string, limit int) string {
	const ellipsis = "…"
	if len(text) <= limit {
		return text
	}
	end := limit - len(ellipsis)
	for back := 1; back < utf8.UTFMax && !utf8.RuneStart(text[end]); back++ {
		end--
	}
	return text[:end] + ellipsis
}

// texts lists every field but the entities.
func (e Entry) texts() [15]string {
	return [...]string{
		e.Actor.Source, e.Actor.ID, e.Actor.Name, e.Actor.Address, e.Door, e.Action, e.Subject,
		string(e.Outcome), e.Code, e.Reason, e.MissingKind, e.MissingValue, e.ContextID, string(e.Actor.Tenant), e.askedText(),
	}
}

// askedText is Asked as it is stored: JSON, or nothing.
func (e Entry) askedText() string {
	if e.Asked.IsZero() {
		return ""
	}
	text, _ := json.Marshal(e.Asked) // Strings cannot fail.
	return string(text)
}

// size is a generous guess at the bytes that e takes on disk, with its index
// entries and half-empty pages. It is also more than e takes in memory.
func (e Entry) size() int {
	size := 256 + 4*(len(e.Actor.ID)+len(e.Actor.Address)+len(e.Action)+len(e.Actor.Tenant))
	for _, text := range e.texts() {
		size += 2 * len(text)
	}
	for _, entity := range e.Entities {
		size += 48 + 4*len(entity)
	}
	return size
}
