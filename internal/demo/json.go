package demo

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
)

// maxDepth is the nesting at which Core's JSON parser gives up.
const maxDepth = 1024

// maxLoggedDepth is about where newer Core runs out of stack, and closes the
// socket, as it takes the secrets out of a failed command for its log.
const maxLoggedDepth = 1000

type object = map[string]any

// parse refuses what Core's parser refuses and Go's would let through: numbers
// beyond a float, lone surrogates, bad UTF-8 and deep nesting. Numbers keep
// their text.
func parse(data []byte) (any, error) {
	tokens := jsontext.NewDecoder(bytes.NewReader(data), jsontext.AllowDuplicateNames(true))
	for {
		token, err := tokens.ReadToken()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, err
		}
		if tokens.StackDepth() > maxDepth {
			return nil, errors.New("nested too deeply")
		}
		if token.Kind() == '0' {
			if _, err := strconv.ParseFloat(token.String(), 64); err != nil {
				return nil, err
			}
		}
	}
	if !json.Valid(data) {
		return nil, errors.New("not one JSON value")
	}
	return decode(data), nil
}

func depthOf(value any) (depth int) {
	items, isList := value.([]any)
	if members, isObject := value.(object); isObject {
		items = slices.Collect(maps.Values(members))
	} else if !isList {
		return 0
	}
	for _, item := range items {
		depth = max(depth, depthOf(item))
	}
	return depth + 1
}

// decode reads JSON that is known to be valid.
func decode(data []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if err := decoder.Decode(&value); err != nil {
		panic(fmt.Sprintf("demo: %v", err))
	}
	return value
}

// encode panics on a value that JSON cannot hold, which only a test can supply.
func encode(value any) json.RawMessage {
	if raw, ok := value.(json.RawMessage); ok {
		return raw
	}
	var buffer bytes.Buffer
	encoder := json.NewEncoder(&buffer)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		panic(fmt.Sprintf("demo: %v", err))
	}
	return buffer.Bytes()[:buffer.Len()-1]
}

// encodeList joins values that are already encoded.
func encodeList(items [][]byte) json.RawMessage {
	size := 2
	for _, item := range items {
		size += len(item) + 1
	}
	list := append(make([]byte, 0, size), '[')
	for i, item := range items {
		if i > 0 {
			list = append(list, ',')
		}
		list = append(list, item...)
	}
	return append(list, ']')
}

// copyObject makes a deep copy, which is never nil.
func copyObject(value object) object {
	if value == nil {
		return object{}
	}
	return objectOf(decode(encode(value)))
}

// decimal writes a number as Python writes a float: 21.0, not 21.
func decimal(value float64) json.Number {
	text := strconv.FormatFloat(max(-math.MaxFloat64, min(value, math.MaxFloat64)), 'f', -1, 64)
	if !strings.Contains(text, ".") {
		text += ".0"
	}
	return json.Number(text)
}

func rounded(value float64, places int) float64 {
	scale := math.Pow10(places)
	if scaled := value * scale; !math.IsInf(scaled, 0) {
		return math.Round(scaled) / scale
	}
	return value
}

func orNull(text string) any {
	if text == "" {
		return nil
	}
	return text
}

// The functions below give the zero value for anything of another type.

func textOf(value any) string {
	text, _ := value.(string)
	return text
}

func objectOf(value any) object {
	members, _ := value.(object)
	return members
}

func numberOf(value any) float64 {
	number, _ := toNumber(value)
	return number
}

// textsOf returns the strings in a list, and is never nil.
func textsOf(value any) []string {
	texts := []string{}
	switch list := value.(type) {
	case []string:
		texts = append(texts, list...)
	case []any:
		for _, item := range list {
			if text, ok := item.(string); ok {
				texts = append(texts, text)
			}
		}
	}
	return texts
}

// toNumber also reads a number from a string, as Core's schemas do.
func toNumber(value any) (float64, bool) {
	switch value := value.(type) {
	case int:
		return float64(value), true
	case float64:
		return value, true
	case json.Number:
		return toNumber(string(value))
	case string:
		number, err := strconv.ParseFloat(strings.TrimSpace(value), 64)
		if err == nil && !math.IsNaN(number) && !math.IsInf(number, 0) {
			return number, true
		}
	}
	return 0, false
}
