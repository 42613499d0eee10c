package wire

import (
	"bytes"
	"maps"
	"slices"
	"strconv"
	"sync"
)

// StateChanged is the type of the event that reports a Change.
const StateChanged = "state_changed"

// Change is one step of one entity. Old is nil when it appears, and New when
// it goes. Each encoding is made once, by the first who needs it.
type Change struct {
	Old, New *State
	// Cause is Core's event, without its data. It is nil when there was none.
	Cause *Event

	eventOnce, diffOnce sync.Once
	event, diff         Raw
}

// ID returns the id of the entity.
func (c *Change) ID() string {
	if c.New != nil {
		return c.New.ID
	}
	return c.Old.ID
}

// HasEvent reports whether Event has been encoded already.
func (c *Change) HasEvent() bool { return c.event != nil }

// HasDiff reports whether Diff has been encoded already.
func (c *Change) HasDiff() bool { return c.diff != nil }

// Event returns the change as a state_changed event.
func (c *Change) Event() Raw {
	c.eventOnce.Do(c.encodeEvent)
	return c.event
}

func (c *Change) encodeEvent() {
	var event Event
	if c.Cause != nil {
		event = *c.Cause
	} else if event = NewEvent(StateChanged, nil); c.New != nil {
		event.Context = c.New.Context
	}
	event.Data = slices.Concat([]byte(`{"entity_id":"`+c.ID()+`","old_state":`), orNull(c.Old),
		[]byte(`,"new_state":`), orNull(c.New), []byte("}"))
	c.event = event.JSON()
}

func orNull(s *State) []byte {
	if s == nil {
		return Null()
	}
	return s.JSON
}

// Diff returns the change as subscribe_entities sends it.
func (c *Change) Diff() Raw {
	c.diffOnce.Do(c.encodeDiff)
	return c.diff
}

func (c *Change) encodeDiff() {
	switch {
	case c.New == nil:
		c.diff = Raw(`{"r":["` + c.Old.ID + `"]}`)
	case c.Old == nil:
		c.diff = Additions([]*State{c.New})
	default:
		out := append(make([]byte, 0, 256), `{"c":{"`+c.New.ID+`":{"+":{`...)
		c.diff = append(appendDifference(out, c.Old, c.New), "}}}"...)
	}
}

// Additions returns states as subscribe_entities first sends them.
func Additions(states []*State) Raw {
	size := len(`{"a":{}}`)
	for _, s := range states {
		size += len(s.ID) + len(s.Value) + len(s.Attributes) + 128
	}
	out := append(make([]byte, 0, size), `{"a":{`...)
	for _, s := range states {
		out = AppendString(append(appendKey(out, s.ID), `{"s":`...), s.Value)
		out = append(append(out, `,"a":`...), s.Attributes...)
		if out = appendKey(out, "c"); s.Context.ParentID == "" {
			out = AppendString(out, s.Context.ID)
		} else {
			out = s.Context.Append(out)
		}
		if out = appendSeconds(out, "lc", s.Changed); s.Updated != s.Changed {
			out = appendSeconds(out, "lu", s.Updated)
		}
		out = append(out, '}')
	}
	return append(out, "}}"...)
}

// appendDifference fills and closes "+", and adds "-" if attributes are gone.
func appendDifference(out []byte, old, now *State) []byte {
	if old.Value != now.Value {
		out = AppendString(appendKey(out, "s"), now.Value)
	}
	if old.Changed != now.Changed {
		out = appendSeconds(out, "lc", now.Changed)
	}
	// Clients take "lc" to set both times. They differ as well only after a gap.
	if old.Changed == now.Changed && old.Updated != now.Updated || old.Changed != now.Changed && now.Updated != now.Changed {
		out = appendSeconds(out, "lu", now.Updated)
	}
	out = appendContextDifference(out, old.Context, now.Context)
	if bytes.Equal(old.Attributes, now.Attributes) {
		return append(out, '}')
	}
	added, removed := attributeDifference(old.Attributes, now.Attributes)
	if len(added) > len("{}") {
		out = appendMember(out, "a", added)
	}
	out = append(out, '}')
	if len(removed) > 0 {
		out = append(append(append(out, `,"-":{"a":`...), Marshal(removed)...), '}')
	}
	return out
}

func appendContextDifference(out []byte, old, now Context) []byte {
	switch {
	case old.ParentID != now.ParentID:
		out = now.appendParent(append(appendKey(out, "c"), `{"parent_id":`...))
		if old.ID != now.ID {
			out = AppendString(appendKey(out, "id"), now.ID)
		}
		return append(out, '}')
	case old.ID != now.ID:
		return AppendString(appendKey(out, "c"), now.ID)
	default:
		return out
	}
}

func attributeDifference(old, now Raw) (added Raw, removed []string) {
	before := maps.Collect(Members(old))
	added = MapObject(now, func(key string, value Raw) Raw {
		same := bytes.Equal(before[key], value)
		delete(before, key)
		if same {
			return nil
		}
		return value
	})
	for key := range before {
		removed = append(removed, key)
	}
	slices.Sort(removed)
	return added, removed
}

func appendSeconds(out []byte, key string, microseconds int64) []byte {
	out = strconv.AppendFloat(appendKey(out, key), float64(microseconds)/1e6, 'f', -1, 64)
	if microseconds%1e6 == 0 {
		out = append(out, ".0"...)
	}
	return out
}
