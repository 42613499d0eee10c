package config

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"latchkey/internal/policy"
)

// texts returns a file's value in the form that a flag would give it.
func (s Setting) texts(node *yaml.Node) ([]string, error) {
	switch node = resolve(node); {
	case s.field.Type == reflect.TypeFor[policy.Grant]() && node.Kind == yaml.MappingNode:
		return grantTexts(node)
	case s.field.Type == reflect.TypeFor[[]Endpoint]():
		return listOf(node, endpointText)
	case s.isList():
		return listOf(node, scalar)
	}
	text, err := scalar(node)
	return []string{text}, err
}

func resolve(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

// scalar returns a value's text exactly as written, so that YAML's guesses at
// types never change it. Null is the empty text.
func scalar(node *yaml.Node) (string, error) {
	switch node = resolve(node); {
	case isTagged(node):
		return "", errors.New("tags such as !secret and !include do not work here: write the value, in quotes if it begins with \"!\", or use the environment")
	case node.Kind != yaml.ScalarNode:
		return "", errors.New("it holds a list or mapping where a single value belongs: write the value alone, in quotes if it has brackets or a colon")
	case node.Tag == "!!null":
		return "", nil
	}
	return node.Value, nil
}

func isTagged(node *yaml.Node) bool {
	return strings.HasPrefix(node.Tag, "!") && !strings.HasPrefix(node.Tag, "!!")
}

// restoreBareTags marks the values that follow a lone "!". The parser drops it,
// which would turn the denial "! camera.*" into its opposite.
func restoreBareTags(node *yaml.Node, lines []string) {
	if node.Kind == yaml.ScalarNode && node.Style&yaml.TaggedStyle == 0 && node.Line <= len(lines) {
		if line := []rune(lines[node.Line-1]); node.Column <= len(line) && line[node.Column-1] == '!' {
			node.Tag = "!"
		}
	}
	for _, child := range node.Content {
		restoreBareTags(child, lines)
	}
}

// listOf reads each item of a list, or a lone item.
func listOf(node *yaml.Node, read func(*yaml.Node) (string, error)) ([]string, error) {
	items := []*yaml.Node{node}
	if node = resolve(node); node.Kind == yaml.SequenceNode && !isTagged(node) {
		items = node.Content
	}
	texts := make([]string, len(items))
	for i, item := range items {
		var err error
		if texts[i], err = read(item); err != nil {
			return nil, err
		}
	}
	return texts, nil
}

// fields reads a mapping of values or lists. With a key that is not known, the error is advice.
func fields(node *yaml.Node, advice string, known ...string) (map[string][]string, error) {
	values := map[string][]string{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := squash(pair[0].Value)
		if !slices.Contains(known, key) {
			return nil, errors.New(advice)
		}
		if _, twice := values[key]; twice {
			return nil, fmt.Errorf("it has %s twice: remove one of them", key)
		}
		var err error
		if values[key], err = listOf(pair[1], scalar); err != nil {
			return nil, err
		}
	}
	return values, nil
}

func grantTexts(node *yaml.Node) ([]string, error) {
	lists, err := fields(node, "it is read only: give it just read and deny", "read", "deny")
	texts := lists["read"]
	for _, selector := range lists["deny"] {
		// Each line becomes an item, and each must still deny.
		for line := range strings.Lines(selector) {
			if trim(line) != "" {
				texts = append(texts, "!"+trim(line))
			}
		}
	}
	return texts, err
}

func endpointText(node *yaml.Node) (string, error) {
	if node = resolve(node); node.Kind != yaml.MappingNode {
		return scalar(node)
	}
	const advice = "give each entry one prefix, its methods, and one access"
	entry, err := fields(node, advice, "prefix", "methods", "access")
	if err != nil {
		return "", err
	}
	if len(entry["prefix"]) != 1 || len(entry["methods"]) == 0 || len(entry["access"]) != 1 {
		return "", errors.New(advice)
	}
	methods := strings.Fields(strings.ReplaceAll(strings.Join(entry["methods"], " "), ",", " "))
	return strings.Join(methods, "|") + " " + entry["prefix"][0] + "=" + entry["access"][0], nil
}
