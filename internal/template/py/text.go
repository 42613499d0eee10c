package py

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/cases"
	"golang.org/x/text/language"
)

func isASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func runeCount(text string) int { return utf8.RuneCountInString(text) }

// substring is text[from:to], for bounds that are in order and not negative.
func substring(text string, from, to int) string {
	skip := func(text string, runes int) (offset int) {
		for ; runes > 0 && offset < len(text); runes-- {
			_, size := utf8.DecodeRuneInString(text[offset:])
			offset += size
		}
		return offset
	}
	text = text[skip(text, from):]
	return text[:skip(text, to-from)]
}

// IsSpace is str.isspace for one character.
func IsSpace(c rune) bool { return unicode.IsSpace(c) || c >= 0x1c && c <= 0x1f }

// IsWord reports whether \w matches a character.
func IsWord(c rune) bool { return c == '_' || isAlnum(c) }

func isAlnum(c rune) bool { return unicode.IsLetter(c) || unicode.IsNumber(c) }
func isLower(c rune) bool { return unicode.IsLower(c) || unicode.Is(unicode.Other_Lowercase, c) }
func isUpper(c rune) bool { return unicode.IsUpper(c) || unicode.Is(unicode.Other_Uppercase, c) }
func isCased(c rune) bool { return isLower(c) || isUpper(c) || unicode.IsTitle(c) }

// Strip is text.strip().
func Strip(text string) string { return strings.TrimFunc(text, IsSpace) }

// Lower is text.lower().
func Lower(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Lower(language.Und).String(text)
}

// Upper is text.upper().
func Upper(text string) string {
	if isASCII(text) {
		return strings.ToUpper(text)
	}
	return cases.Upper(language.Und).String(text)
}

// Fold is text.casefold().
func Fold(text string) string {
	if isASCII(text) {
		return strings.ToLower(text)
	}
	return cases.Fold().String(text)
}

// title makes the first character of each word a capital. Without eachWord, the text is one word.
func (r *Run) title(text string, eachWord bool) string {
	var b strings.Builder
	for text != "" {
		first, size := utf8.DecodeRuneInString(text)
		end := len(text)
		if i := strings.IndexFunc(text, func(c rune) bool { return !isCased(c) }); eachWord && i >= 0 {
			end = max(i, size)
		}
		if r.Step(1); first < utf8.RuneSelf || !isCased(first) {
			b.WriteRune(unicode.ToUpper(first))
		} else {
			b.WriteString(cases.Title(language.Und).String(text[:size]))
		}
		b.WriteString(Lower(text[:end])[len(Lower(text[:size])):])
		text = text[end:]
	}
	return b.String()
}

func isTitle(text string) bool {
	inWord, found := false, false
	for _, c := range text {
		if isCased(c) && isLower(c) != inWord {
			return false
		}
		inWord = isCased(c)
		found = found || inWord
	}
	return found
}

// onlyCase reports whether there are cased characters, and all are of one case.
func onlyCase(text string, is func(rune) bool) bool {
	return strings.ContainsFunc(text, is) && !strings.ContainsFunc(text, func(c rune) bool { return isCased(c) && !is(c) })
}

func every(text string, is func(rune) bool) bool {
	return text != "" && !strings.ContainsFunc(text, func(c rune) bool { return !is(c) })
}

// isDigit is str.isdigit, which also takes raised and lowered digits.
func isDigit(c rune) bool {
	if unicode.IsDigit(c) || strings.ContainsRune("⁰¹²³⁴⁵⁶⁷⁸⁹₀₁₂₃₄₅₆₇₈₉", c) {
		return true
	}
	if c > unicode.MaxLatin1 && unicode.Is(unicode.No, c) {
		panic(NotImplemented("str.isdigit of " + string(c)))
	}
	return false
}

func isNumeric(c rune) bool {
	if unicode.Is(unicode.Han, c) {
		panic(NotImplemented("str.isnumeric of " + string(c)))
	}
	return unicode.IsNumber(c)
}

// Lines is text.splitlines(keepEnds).
func (r *Run) Lines(text string, keepEnds bool) (lines []string) {
	for text != "" {
		r.AllocItems(1)
		i := strings.IndexAny(text, "\n\r\v\f\x1c\x1d\x1e\u0085\u2028\u2029")
		if i < 0 {
			return append(lines, text)
		}
		_, size := utf8.DecodeRuneInString(text[i:])
		if strings.HasPrefix(text[i:], "\r\n") {
			size = 2
		}
		if keepEnds {
			i, size = i+size, 0
		}
		lines, text = append(lines, text[:i]), text[i+size:]
	}
	return lines
}

// Replace is text.replace(old, with, count).
func (r *Run) Replace(text, old, with string, count int) string {
	found := strings.Count(text, old)
	if count >= 0 {
		found = min(found, count)
	}
	r.AllocEach(found, len(with))
	return strings.Replace(text, old, with, count)
}

// Join is separator.join(parts).
func (r *Run) Join(parts []string, separator string) string {
	r.AllocEach(len(parts), len(separator))
	for _, part := range parts {
		r.Alloc(len(part))
	}
	return strings.Join(parts, separator)
}

// pad aligns text to the left (<), the right (>) or the middle (^) of a width.
func (r *Run) pad(text string, width int, fill string, align byte) string {
	gap := max(width, 0) - runeCount(text)
	switch {
	case gap <= 0:
		return text
	case align == '<':
		return text + r.Repeat(fill, gap)
	case align == '^':
		return r.Repeat(fill, gap/2) + text + r.Repeat(fill, gap-gap/2)
	}
	return r.Repeat(fill, gap) + text
}

var htmlEscaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "'", "&#39;", `"`, "&#34;")

// Escape is markupsafe.escape.
func (r *Run) Escape(v Value) Markup {
	if markup, ok := v.(Markup); ok {
		return markup
	}
	text := r.Str(v)
	r.AllocEach(len(text), len("&amp;"))
	return Markup(htmlEscaper.Replace(text))
}

// markupAttr gives the methods of str. Those that would escape an argument are refused.
func markupAttr(m Markup, name string) (Value, bool) {
	switch name {
	case "escape", "unescape", "striptags", "format", "format_map", "join":
		panic(NotImplemented("Markup." + name))
	}
	method, ok := strAttr(string(m), name)
	if !ok {
		return nil, false
	}
	return &Func{Name: name, Body: func(r *Run, args Args) Value {
		if len(args.Pos) > 1 && IsStr(args.Pos[1]) && string(r.Escape(args.Pos[1])) != r.Str(args.Pos[1]) {
			panic(NotImplemented("Markup." + name + " with HTML's special characters"))
		}
		result := r.Call(method, args)
		if text, ok := result.(string); ok {
			return Markup(text)
		}
		parts, _ := sequence(result) // which is new, so it may be changed
		for i, part := range parts {
			parts[i] = Markup(r.Text(part))
		}
		return result
	}}, true
}
