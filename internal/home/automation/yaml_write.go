package automation

import (
	"bytes"
	"errors"
	"strings"
	"unicode"

	"go.yaml.in/yaml/v3"

	"latchkey/internal/wire"
)

// WriteYAML returns the automations as an automations.yaml.
func WriteYAML(configs []Config) ([]byte, error) {
	list := &yaml.Node{Kind: yaml.SequenceNode}
	for _, config := range configs {
		list.Content = append(list.Content, nodeOf(wire.Raw(config)))
	}
	var out bytes.Buffer
	encoder := yaml.NewEncoder(&out)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(list), encoder.Close())
	return out.Bytes(), err
}

func nodeOf(value wire.Raw) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: string(value)}
	switch value.Kind() {
	case '{':
		node = &yaml.Node{Kind: yaml.MappingNode}
		for key, member := range wire.Members(value) {
			node.Content = append(node.Content, textNode(key), nodeOf(member))
		}
	case '[':
		node = &yaml.Node{Kind: yaml.SequenceNode}
		for item := range wire.Items(value) {
			node.Content = append(node.Content, nodeOf(item))
		}
	case '"':
		return textNode(wire.Text(value))
	case '0':
		if strings.ContainsAny(node.Value, "eE") {
			node.Value = floatText(node.Value)
		}
	default: // YAML spells true, false and null as JSON does.
	}
	return node
}

func textNode(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Tag: "!!str", Value: text}
	// A block cannot hold these faithfully.
	awkward := strings.TrimLeftFunc(text, unicode.IsSpace) != text ||
		strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && !unicode.IsGraphic(r) })
	if needsQuotes(text) || awkward {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}
