package wire

import (
	"bytes"
	"regexp"
	"slices"

	"latchkey/internal/policy"
)

// Attributes, event data and service responses have no fixed shape, so no
// list of keys can say where an entity id or a signed link will turn up in
// them. This file looks at every string instead.

// A signature or a media token makes a link work on Core with no login. The
// link may be a parameter of another, and is then percent-encoded.
var (
	signature  = regexp.MustCompile(`(authSig(?:=|%3[Dd]))[\w.-]+`)
	mediaToken = regexp.MustCompile(
		`(/api/[^"\s?]*\?(?:[^"\s]*?&)??token=|(?i:%2Fapi%2F[^"\s&]*?%(?:3F|26)token%3D|%2Fapi%2Fhls%2F)|/api/hls/)[\w.-]+`)
)

// WithoutLinkTokens blanks Core's media tokens and signatures in any JSON.
func WithoutLinkTokens(value Raw) Raw {
	if containsAny(value, "authSig") {
		value = signature.ReplaceAll(value, []byte("$1"))
	}
	if containsAny(value, "/api/", "api%2") {
		value = mediaToken.ReplaceAll(value, []byte("$1"))
	}
	return value
}

// Mentions appends the dotted names in value, in strings or keys at any depth.
// Only the home can tell which of them are entities.
func Mentions(ids []string, value Raw) []string {
	if !containsAny(value, ".", `\u002`) {
		return ids
	}
	switch value.Kind() {
	case '"':
		return policy.DottedNames(ids, Text(value))
	case '[':
		for item := range Items(value) {
			ids = Mentions(ids, item)
		}
	case '{':
		for key, member := range Members(value) {
			ids = Mentions(policy.DottedNames(ids, key), member)
		}
	default:
	}
	return ids
}

// Conceal returns value without the entities that shown refuses: a string
// that names one is blanked, and a list item or a key that does is dropped.
func Conceal(value Raw, shown func(name string) bool) Raw {
	return hiddenAmong(Mentions(nil, value), shown).conceal(value)
}

type hiddenSet map[string]bool

func hiddenAmong(ids []string, shown func(name string) bool) hiddenSet {
	var hidden hiddenSet
	for _, id := range ids {
		if !shown(id) {
			if hidden == nil {
				hidden = hiddenSet{}
			}
			hidden[id] = true
		}
	}
	return hidden
}

func (h hiddenSet) namedIn(text string) bool {
	return slices.ContainsFunc(policy.DottedNames(nil, text), func(id string) bool { return h[id] })
}

func (h hiddenSet) conceal(value Raw) Raw {
	if len(h) == 0 {
		return value
	}
	switch value.Kind() {
	case '"':
		if h.namedIn(Text(value)) {
			return Blank(value)
		}
	case '[':
		return MapArray(value, func(item Raw) Raw {
			if h.namedIn(Text(item)) {
				return nil
			}
			return h.concealRecord(item)
		})
	case '{':
		return MapObject(value, func(key string, member Raw) Raw {
			if h.namedIn(key) {
				return nil
			}
			return h.concealRecord(member)
		})
	default:
	}
	return value
}

// concealRecord empties a nested object that describes a hidden entity, as a
// state does: its other values would give away that entity's name and state.
func (h hiddenSet) concealRecord(value Raw) Raw {
	if h[Text(Member(value, "entity_id"))] {
		return MapObject(value, func(key string, member Raw) Raw {
			if h.namedIn(key) {
				return nil
			}
			return Blank(member)
		})
	}
	return h.conceal(value)
}

func containsAny(value Raw, texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return bytes.Contains(value, []byte(text)) })
}
