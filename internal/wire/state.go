package wire

import (
	"errors"
	"slices"
	"time"

	"latchkey/internal/policy"
)

// State is an entity's state, encoded once and then shared. It never changes,
// and holds none of Core's media tokens or user ids.
type State struct {
	// JSON is the state as Core's API gives it. Attributes is a part of it.
	JSON       Raw
	Attributes Raw
	ID, Value  string
	// Changed and Updated are microseconds since 1970.
	Changed, Updated int64
	Context          Context
	// Mentions are the dotted names in the state, but for its own id. Any may be an entity, now or later.
	Mentions []string
}

// Context ties a change to its cause. The HA user behind it is never kept.
type Context struct {
	ID       string `json:"id"`
	ParentID string `json:"parent_id"`
}

// Append appends the context as Core writes it.
func (c Context) Append(dst []byte) []byte {
	dst = AppendString(append(dst, `{"id":`...), c.ID)
	return append(c.appendParent(append(dst, `,"parent_id":`...)), `,"user_id":null}`...)
}

func (c Context) appendParent(dst []byte) []byte {
	if c.ParentID == "" {
		return append(dst, "null"...)
	}
	return AppendString(dst, c.ParentID)
}

// ParseState reads a state from Core. The result shares no bytes with raw.
func ParseState(raw Raw) (*State, error) {
	var in struct {
		ID       string    `json:"entity_id"`
		Value    Raw       `json:"state"`
		Attrs    Raw       `json:"attributes"`
		Changed  time.Time `json:"last_changed"`
		Reported time.Time `json:"last_reported"`
		Updated  time.Time `json:"last_updated"`
		Context  Context   `json:"context"`
	}
	if err := Unmarshal(raw, &in); err != nil {
		return nil, err
	}
	if !policy.IsEntityID(in.ID) || in.Value.Kind() != '"' || in.Attrs.Kind() != '{' || in.Updated.IsZero() {
		return nil, errors.New("not a state")
	}
	if in.Reported.IsZero() {
		in.Reported = in.Updated
	}
	value, attributes := WithoutLinkTokens(in.Value), WithoutSecrets(in.Attrs)
	s := &State{ID: in.ID, Changed: in.Changed.UnixMicro(), Updated: in.Updated.UnixMicro(), Context: in.Context}
	s.Mentions = slices.DeleteFunc(Mentions(Mentions(nil, value), attributes), func(id string) bool { return id == s.ID })

	tail := make([]byte, 0, 320)
	tail = AppendTime(append(tail, `,"last_changed":`...), in.Changed)
	tail = AppendTime(append(tail, `,"last_reported":`...), in.Reported)
	tail = AppendTime(append(tail, `,"last_updated":`...), in.Updated)
	tail = append(in.Context.Append(append(tail, `,"context":`...)), '}')
	s.encode(value, attributes, tail)
	return s, nil
}

const (
	beforeID         = `{"entity_id":"`
	beforeValue      = `","state":`
	beforeAttributes = `,"attributes":`
)

// encode fills in JSON. The capacity of Attributes runs on to its end, which is how tail finds it.
func (s *State) encode(value, attributes, tail []byte) {
	s.JSON = slices.Concat([]byte(beforeID), []byte(s.ID), []byte(beforeValue), value, []byte(beforeAttributes), attributes, tail)
	s.JSON = slices.Clip(s.JSON)
	end := len(s.JSON) - len(tail)
	s.Attributes, s.Value = s.JSON[end-len(attributes):end], Text(value)
}

func (s *State) tail() []byte { return s.Attributes[len(s.Attributes):cap(s.Attributes)] }

// Conceal returns the state without the entities that shown refuses. That
// is s itself when it names none.
func (s *State) Conceal(shown func(name string) bool) *State {
	hidden := hiddenAmong(s.Mentions, shown)
	if len(hidden) == 0 {
		return s
	}
	concealed := *s
	concealed.encode(hidden.conceal(AppendString(nil, s.Value)), hidden.conceal(s.Attributes), s.tail())
	return &concealed
}

// WithoutSecrets blanks the attributes that open Core's pictures or name its users.
func WithoutSecrets(attributes Raw) Raw {
	attributes = WithoutLinkTokens(attributes)
	if !containsAny(attributes, `"access_token"`, `"user_id"`) {
		return attributes
	}
	return blankSecretKeys(attributes)
}

func blankSecretKeys(value Raw) Raw {
	switch value.Kind() {
	case '[':
		return MapArray(value, blankSecretKeys)
	case '{':
		return MapObject(value, func(key string, member Raw) Raw {
			switch key {
			case "access_token":
				return Blank(member)
			case "user_id":
				return Null()
			default:
				return blankSecretKeys(member)
			}
		})
	default:
		return value
	}
}

// AppendTime appends a time as Python writes it: in UTC, with six decimals or none.
func AppendTime(dst []byte, t time.Time) []byte {
	layout := `"2006-01-02T15:04:05.000000+00:00"`
	if t.Nanosecond() < 1000 {
		layout = `"2006-01-02T15:04:05+00:00"`
	}
	return t.UTC().AppendFormat(dst, layout)
}
