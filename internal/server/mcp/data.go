package mcp

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"latchkey/internal/wire"
)

// An agent pays for every byte that it reads, so results are kept small.
const (
	defaultLimit       = 25
	maxLimit           = 100
	maxTextRunes       = 255
	maxAttributesBytes = 4 << 10
	maxResponseBytes   = 24 << 10
)

// asData returns value as JSON in which no text can pass for markup or hide from
// a person who reads along: angle brackets and invisible characters are escaped.
func asData(value any) string {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(fmt.Sprintf("mcp: %T is not JSON: %v", value, err))
	}
	var text strings.Builder
	for _, r := range string(encoded) {
		if r != '`' && !unicode.In(r, unicode.Cf, unicode.Cc, unicode.Variation_Selector) {
			text.WriteRune(r)
			continue
		}
		for _, unit := range utf16.AppendRune(nil, r) {
			fmt.Fprintf(&text, `\u%04x`, unit)
		}
	}
	return text.String()
}

func shorten(text string) string {
	if runes := []rune(text); len(runes) > maxTextRunes {
		return string(runes[:maxTextRunes]) + "…"
	}
	return text
}

// valueOf decodes JSON from Core. What Go cannot hold is null.
func valueOf(raw wire.Raw) (value any) {
	_ = wire.Unmarshal(raw, &value)
	return value
}

// fewAttributes keeps the smallest attributes that fit, and names some of the others.
func fewAttributes(attributes wire.Raw) (kept map[string]any, omitted []string) {
	all := maps.Collect(wire.Members(attributes))
	delete(all, "friendly_name")
	size := func(name string) int { return len(name) + len(all[name]) + len(`"":,`) }
	kept, room := map[string]any{}, maxAttributesBytes
	for _, name := range slices.SortedFunc(maps.Keys(all), func(a, b string) int { return cmp.Or(size(a)-size(b), cmp.Compare(a, b)) }) {
		if room -= size(name); room >= 0 {
			kept[name] = valueOf(all[name])
		} else if len(omitted) < defaultLimit {
			omitted = append(omitted, shorten(name))
		}
	}
	return kept, omitted
}

// Paging chooses part of a list.
type Paging struct {
	Limit  int `json:"limit,omitempty" jsonschema:"How many to return. Default: 25"`
	Offset int `json:"offset,omitempty" jsonschema:"The next_offset of the page before"`
}

// Page says where part of a list lies in the whole.
type Page struct {
	Total      int `json:"total" jsonschema:"How many there are in all"`
	NextOffset int `json:"next_offset,omitempty" jsonschema:"Present when there are more"`
}

func pageOf[Item, Shown any](items []Item, p Paging, show func(Item) Shown) ([]Shown, Page) {
	start := min(p.Offset, len(items))
	end := min(start+cmp.Or(p.Limit, defaultLimit), len(items))
	shown, page := make([]Shown, 0, end-start), Page{Total: len(items)}
	for _, item := range items[start:end] {
		shown = append(shown, show(item))
	}
	if end < len(items) {
		page.NextOffset = end
	}
	return shown, page
}
