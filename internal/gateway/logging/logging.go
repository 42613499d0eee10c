// Package logging makes the program's logger. Code must not log secrets; the
// logger masks whatever looks like one all the same, as a last guard.
package logging

import (
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
)

// New returns a logger that writes one line per record to w: JSON when format
// is "json", and otherwise key=value text. Messages, attributes and errors pass
// through [Mask].
func New(w io.Writer, level slog.Leveler, format string) *slog.Logger {
	if format == "json" {
		return slog.New(slog.NewJSONHandler(w, &slog.HandlerOptions{Level: level, ReplaceAttr: masking(asJSON)}))
	}
	return slog.New(slog.NewTextHandler(w, &slog.HandlerOptions{Level: level, ReplaceAttr: masking(asText)}))
}

// masking returns the hook that sees every attribute, the message included.
// A value that holds no secret keeps its type and structure.
func masking(render func(any) string) func([]string, slog.Attr) slog.Attr {
	return func(_ []string, attr slog.Attr) slog.Attr {
		attr.Key = Mask(attr.Key)
		var text string
		switch value := attr.Value; value.Kind() {
		case slog.KindString:
			text = value.String()
		case slog.KindAny:
			text = renderSafely(render, value.Any())
		default:
			return attr
		}
		if masked := Mask(text); masked != text {
			attr.Value = slog.StringValue(masked)
		}
		return attr
	}
}

// renderSafely survives a value whose methods panic, as those of a nil pointer
// may. The handler then meets the same panic, and reports it in the line.
func renderSafely(render func(any) string, value any) string {
	defer func() { _ = recover() }()
	if raw, ok := value.([]byte); ok {
		return string(raw)
	}
	return render(value)
}

// asText is what the text handler would print for value.
func asText(value any) string {
	switch value := value.(type) {
	case json.RawMessage:
		return string(value)
	case encoding.TextMarshaler:
		if text, err := value.MarshalText(); err == nil {
			return string(text)
		}
	}
	return fmt.Sprintf("%+v", value)
}

// asJSON is what the JSON handler would print for value.
func asJSON(value any) string {
	_, marshals := value.(json.Marshaler)
	if err, ok := value.(error); ok && !marshals {
		return err.Error()
	}
	encoded, err := json.Marshal(value)
	if err != nil {
		return err.Error()
	}
	return string(encoded)
}
