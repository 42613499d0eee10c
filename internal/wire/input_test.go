package wire

import (
	"strings"
	"testing"
)

func nested(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }

func listOf(items int) string { return "[" + strings.Repeat("0,", items-1) + "0]" }

func TestInputKeepsItsText(t *testing.T) {
	for _, text := range []string{
		`{"a":[1.0,-0,1E5,1e-999,18446744073709551616],"b":{},"c":null,"d":false}`,
		`"<é&😀>"`, "null", nested(MaxInputDepth), listOf(MaxInputValues - 1),
	} {
		value, err := DecodeInput([]byte(" " + text + "\n"))
		if got := Marshal(value); err != nil || string(got) != text {
			t.Errorf("%.80s: got %.80s, %v", text, got, err)
		}
	}
}

func TestInputIsRefusedWithAReason(t *testing.T) {
	for text, want := range map[string]string{
		"":                        "ends too soon",
		`{"a":[1`:                 "ends too soon",
		`{"a":1,}`:                "at byte 6",
		`{1:2}`:                   "at byte 1",
		`[1}`:                     "at byte 2",
		"1 2":                     "after the value",
		"NaN":                     "invalid character",
		"[1e999]":                 "out of range",
		"-1e999":                  "out of range",
		`"\ud800"`:                "surrogate",
		`{"\udc00":1}`:            "surrogate",
		"\"\xff\"":                "UTF-8",
		`{"a":1,"\u0061":2}`:      "duplicate",
		nested(MaxInputDepth + 1): "nested",
		listOf(MaxInputValues):    "values",
	} {
		if value, err := DecodeInput([]byte(text)); value != nil || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.80s: got %.80v, %v; want an error with %q", text, value, err, want)
		}
	}
}
