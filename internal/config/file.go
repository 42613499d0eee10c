package config

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// readFile adds the file's settings to the inputs.
func (l *loader) readFile(path, origin string) {
	absolute, err := parser{getenv: l.getenv}.path(path)
	var pairs []*yaml.Node
	if err == nil {
		pairs, err = readPairs(absolute)
	}
	if err != nil {
		l.fault("the settings file %s (%s): %s", path, origin, err)
		l.complete = false
		return
	}

	seen := map[string]int{}
	for pair := range slices.Chunk(pairs, 2) {
		key, value := pair[0], pair[1]
		origin := fmt.Sprintf("from %s, line %d", path, key.Line)
		i := slices.IndexFunc(l.settings, func(s Setting) bool { return squash(s.Name) == squash(key.Value) })
		if i < 0 {
			l.unknownKey(key.Value, origin)
			continue
		}
		s := l.settings[i]
		if line, twice := seen[s.Name]; twice {
			l.fault("%s (%s) is also set on line %d: remove one of them", s.Name, origin, line)
			continue
		}
		seen[s.Name] = key.Line

		texts, err := s.texts(value)
		if err != nil {
			l.fault("%s (%s): %s", s.Name, origin, err)
		} else if len(texts) != 1 || trim(texts[0]) != "" {
			l.inputs[s.Name] = input{texts: texts, origin: origin, listed: value.Kind != yaml.ScalarNode, dir: filepath.Dir(absolute)}
		}
	}
}

func (l *loader) unknownKey(key, origin string) {
	// With no space after its colon, a value becomes part of the key.
	if strings.ContainsAny(key, ":=") {
		l.fault("a line (%s) is not of the form \"name: value\": put a colon and a space after the name", origin)
		return
	}
	fix := "remove it; \"latchkey serve --help\" lists the settings"
	if name := nearest(l.settings, key); name != "" {
		fix = "did you mean " + name + "?"
	}
	if mayBeSecret(key) {
		key = "[masked]"
	}
	l.fault("%q (%s) is not a setting: %s", key, origin, fix)
}

// readPairs returns the file's keys and values, alternating.
func readPairs(path string) ([]*yaml.Node, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	text = tidy(text)
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var pairs []*yaml.Node
	for {
		var document yaml.Node
		if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
			return pairs, nil
		} else if err != nil {
			// The name of an unknown anchor is a value that began with "*".
			problem, _, _ := strings.Cut(strings.TrimPrefix(err.Error(), "yaml: "), "anchor '")
			if strings.HasSuffix(problem, "unknown ") {
				problem = "a value begins with \"*\""
			}
			return nil, fmt.Errorf("it is not valid YAML (%s): begin each \"name: value\" at the margin, with a space after the colon, "+
				"and put a value that begins with punctuation in quotes", problem)
		}
		restoreBareTags(&document, strings.Split(text, "\n"))
		switch root := document.Content[0]; {
		case root.Kind == yaml.MappingNode:
			pairs = append(pairs, root.Content...)
		case root.Tag != "!!null":
			return nil, fmt.Errorf("line %d is not of the form \"name: value\": put a colon and a space after each name", root.Line)
		}
	}
}

var (
	jsonString = regexp.MustCompile(`"(?:[^"\\]|\\.)*"`)
	// A line's indent, with the name or dash and the blanks that follow.
	lineStart = regexp.MustCompile(`(?m)^[\t\p{Zs}]*(?:(?:[\w-]+[\t\p{Zs}]*:|-)[\t\p{Zs}]*)?`)
	oddBlank  = regexp.MustCompile(`[\t\p{Zs}]`)
)

// tidy rewrites what YAML would reject though its meaning is plain: tabs and
// no-break spaces ahead of a value, and JSON's escapes. Lines keep their numbers.
func tidy(text string) string {
	if !json.Valid([]byte(text)) {
		return lineStart.ReplaceAllStringFunc(text, func(start string) string { return oddBlank.ReplaceAllString(start, " ") })
	}
	text = jsonString.ReplaceAllStringFunc(text, func(quoted string) string {
		var value string
		_ = json.Unmarshal([]byte(quoted), &value) // The whole text is valid.
		return fmt.Sprintf("%+q", value)
	})
	return strings.ReplaceAll(text, "\t", " ")
}
