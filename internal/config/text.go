package config

import (
	"slices"
	"strings"
	"unicode"
)

// mayBeSecret spots a URL with a password or query, and a token or key that was put in
// the wrong place.
func mayBeSecret(text string) bool {
	words := strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.ContainsAny(text, "@?") || strings.Contains(text, pemStart) ||
		slices.ContainsFunc(words, func(word string) bool { return len(word) >= 32 })
}

// isBlank includes the invisible characters that come along with pasted text.
func isBlank(r rune) bool { return unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) }

func trim(text string) string { return strings.TrimFunc(text, isBlank) }

// unquote removes the quotes that an env file or a word processor leaves on.
func unquote(text string) string {
	for _, pair := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}} {
		if inner, ok := strings.CutPrefix(text, pair[0]); ok {
			if inner, ok := strings.CutSuffix(inner, pair[1]); ok && !strings.Contains(inner, pair[1]) {
				return trim(inner)
			}
		}
	}
	return text
}
