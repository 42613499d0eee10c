// Package wire holds Home Assistant's JSON shapes: states, their diffs, and
// events. It is also where JSON from clients is checked, and where Core's own
// secrets are taken out of a state, so that nothing further in can hold them.
package wire

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/go-json-experiment/json/jsontext"
)

// Limits on JSON from clients. They keep well inside what makes Core close a socket.
const (
	MaxInputBytes  = 2 << 20
	MaxInputDepth  = 32
	MaxInputValues = 100_000
)

// DecodeInput parses a client's JSON into maps, slices, strings, booleans and
// json.Number. It refuses all that Core could not parse or would read in
// another way: bad Unicode, numbers out of range, repeated keys, great depth.
func DecodeInput(data []byte) (any, error) {
	in := input{decoder: jsontext.NewDecoder(bytes.NewBuffer(data))}
	value, err := in.value()
	if err == nil {
		if _, end := in.decoder.ReadToken(); !errors.Is(end, io.EOF) {
			err = errors.New("there is text after the value")
		}
	}
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, errors.New("it ends too soon")
	}
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok {
		return nil, fmt.Errorf("%w at byte %d", syntax.Err, syntax.ByteOffset)
	}
	if err != nil {
		return nil, err
	}
	return value, nil
}

type input struct {
	decoder *jsontext.Decoder
	values  int
}

func (in *input) value() (any, error) {
	token, err := in.decoder.ReadToken()
	if err != nil {
		return nil, err
	}
	if in.values++; in.values > MaxInputValues {
		return nil, fmt.Errorf("it has more than %d values", MaxInputValues)
	}
	if in.decoder.StackDepth() > MaxInputDepth {
		return nil, fmt.Errorf("it is nested more than %d deep", MaxInputDepth)
	}
	switch token.Kind() {
	case '{':
		return in.object()
	case '[':
		return in.array()
	case '"':
		return token.String(), nil
	case '0':
		text := token.String()
		if _, err := strconv.ParseFloat(text, 64); err != nil {
			return nil, errors.New("a number is out of range")
		}
		return json.Number(text), nil
	case 't', 'f':
		return token.Bool(), nil
	default:
		return nil, nil
	}
}

func (in *input) object() (any, error) {
	object := map[string]any{}
	for in.decoder.PeekKind() != '}' {
		token, err := in.decoder.ReadToken()
		if err != nil {
			return nil, err
		}
		key := token.String()
		if object[key], err = in.value(); err != nil {
			return nil, err
		}
	}
	_, err := in.decoder.ReadToken()
	return object, err
}

func (in *input) array() (any, error) {
	array := []any{}
	for in.decoder.PeekKind() != ']' {
		item, err := in.value()
		if err != nil {
			return nil, err
		}
		array = append(array, item)
	}
	_, err := in.decoder.ReadToken()
	return array, err
}
