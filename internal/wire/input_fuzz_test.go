package wire

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"testing"
	"unicode/utf8"
)

func addFrames(f *testing.F) {
	f.Helper()
	for _, seed := range []string{
		`{"id":1,"type":"call_service","service_data":{"a":[1.0,-0,1E5,null,true]}}`, ` [{"id":1} , {"\u0069d":2},[]] `, `{"id":7,"a":`,
		`{"a":1,"a":2}`, `"\ud800"`, `"\ud83d\ude00"`, "\"\xff\"", "1e999", "{} {}", "[}", "", nested(MaxInputDepth), nested(MaxInputDepth + 1),
	} {
		f.Add([]byte(seed))
	}
}

func decodeStandard(data []byte) (value any, err error) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	err = decoder.Decode(&value)
	return value, err
}

// What is accepted means the same to another parser, and still does once it has been written again for Core.
func FuzzDecodeInput(f *testing.F) {
	addFrames(f)
	f.Fuzz(func(t *testing.T, data []byte) {
		value, err := DecodeInput(data)
		if err != nil {
			return
		}
		// Without UseNumber, a number that is out of range is an error.
		if err := json.Unmarshal(data, new(any)); err != nil || !utf8.Valid(data) {
			t.Fatalf("%q is accepted: %v", data, err)
		}
		if want, _ := decodeStandard(data); !reflect.DeepEqual(value, want) {
			t.Errorf("%q: got %#v, want %#v", data, value, want)
		}
		if again, err := DecodeInput(Marshal(value)); err != nil || !reflect.DeepEqual(value, again) {
			t.Errorf("%q is sent on as %s: %v", data, Marshal(value), err)
		}
	})
}

// A frame is split into the commands that another parser finds, and an id read from a broken one is whole JSON.
func FuzzFrame(f *testing.F) {
	addFrames(f)
	f.Fuzz(func(t *testing.T, frame []byte) {
		if id := Member(frame, "id"); id != nil && !json.Valid(id) {
			t.Errorf("%q has the id %q", frame, id)
		}
		var commands []json.RawMessage
		if json.Unmarshal(frame, &commands) == nil {
			got := slices.Collect(Items(frame))
			if !slices.EqualFunc(got, commands, func(a Raw, b json.RawMessage) bool { return bytes.Equal(a, b) }) {
				t.Errorf("%q is split into %q, want %q", frame, got, commands)
			}
		}
		var members map[string]json.RawMessage
		if _, err := DecodeInput(frame); err == nil && json.Unmarshal(frame, &members) == nil {
			for key, want := range members {
				if got := Member(frame, key); !bytes.Equal(got, want) {
					t.Errorf("%q: %q is %s, want %s", frame, key, got, want)
				}
			}
		}
	})
}
