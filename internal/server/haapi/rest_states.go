package haapi

import (
	"bufio"
	"net/http"
	"sync"

	"latchkey/internal/home/call"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

// listWriters gather the shared bytes of many states into few writes.
var listWriters = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, listBytes) }}

const listBytes = 256 << 10

func (d *door) states(w http.ResponseWriter, _ *http.Request, caller policy.Caller) error {
	if err := server.Afford(w, listBytes); err != nil {
		return err
	}
	states, err := d.reader.States(caller)
	if err != nil {
		return err
	}
	length := len("[]") + max(len(states)-1, 0)
	for _, state := range states {
		length += len(state.JSON)
	}
	announceBody(w, server.JSONType, length)

	list := listWriters.Get().(*bufio.Writer)
	defer listWriters.Put(list)
	defer list.Reset(nil)
	list.Reset(w)
	_ = list.WriteByte('[') // Flush reports any failed write
	for i, state := range states {
		if i > 0 {
			_ = list.WriteByte(',')
		}
		_, _ = list.Write(state.JSON)
	}
	_ = list.WriteByte(']')
	return list.Flush()
}

func statesJSON(states []*wire.State) wire.Raw {
	items := make([]wire.Raw, len(states))
	for i, state := range states {
		items[i] = state.JSON
	}
	return wire.Array(items)
}

func (d *door) state(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	state, err := d.reader.State(caller, server.PathValue(r, "id"))
	if err != nil {
		return err
	}
	return sendJSON(w, http.StatusOK, state.JSON)
}

func (d *door) setState(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	body, caller, err := readObject(r)
	if err != nil {
		return err
	}
	record, err := parseRecord(body)
	if err != nil {
		return err
	}
	state, created, err := d.calls.SetState(r.Context(), caller, server.PathValue(r, "id"), record)
	if err != nil {
		return err
	}
	w.Header().Set("Location", "/api/states/"+state.ID)
	if created {
		return sendJSON(w, http.StatusCreated, state.JSON)
	}
	return sendJSON(w, http.StatusOK, state.JSON)
}

// parseRecord ignores other keys, as Core does: clients post back the whole state that they read.
func parseRecord(body map[string]any) (call.Record, error) {
	record := call.Record{State: body["state"]}
	switch record.State.(type) {
	case nil, map[string]any, []any:
		return record, policy.Invalidf("The body needs a state: a string, a number, true or false.")
	}
	force, ok := body["force_update"].(bool)
	if record.ForceUpdate = force; !ok && body["force_update"] != nil {
		return record, policy.Invalidf("force_update must be true or false.")
	}
	if record.Attributes, ok = parseAttributes(body["attributes"]); !ok {
		return record, policy.Invalidf("attributes must be an object, or a list of [name, value] pairs.")
	}
	return record, nil
}

func parseAttributes(value any) (map[string]any, bool) {
	pairs, isList := value.([]any)
	if !isList {
		attributes, ok := value.(map[string]any)
		return attributes, ok || value == nil
	}
	attributes := map[string]any{}
	for _, item := range pairs {
		pair, _ := item.([]any)
		if len(pair) != 2 {
			return nil, false
		}
		name, ok := pair[0].(string)
		if !ok {
			return nil, false
		}
		attributes[name] = pair[1]
	}
	return attributes, true
}

func (d *door) deleteState(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
	if err := d.calls.DeleteState(r.Context(), caller, server.PathValue(r, "id")); err != nil {
		return err
	}
	return sendMessage(w, http.StatusOK, "Entity removed.")
}
