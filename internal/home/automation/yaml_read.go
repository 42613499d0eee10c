package automation

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"latchkey/internal/wire"
)

// maxExpandedBytes bounds a file once its aliases are written out.
const maxExpandedBytes = 2 * wire.MaxInputBytes

// maxFaults bounds the faults of one automation, which aliases could repeat.
const maxFaults = 20

var errTooLarge = fmt.Errorf("with its aliases written out, it is larger than %d MiB", maxExpandedBytes>>20)

// converter turns the nodes of one file into JSON.
type converter struct {
	room   int
	faults []error
}

func newConverter() *converter { return &converter{room: maxExpandedBytes} }

func (c *converter) exhausted() bool { return c.room < 0 }

// convert returns a node as JSON, which is of no use if there are faults.
func (c *converter) convert(node *yaml.Node) (wire.Raw, []error) {
	c.faults = nil
	value := c.value(node, 1)
	return value, c.faults
}

func (c *converter) fault(err error) wire.Raw {
	isRepeat := slices.ContainsFunc(c.faults, func(old error) bool { return old.Error() == err.Error() })
	if !isRepeat && len(c.faults) < maxFaults {
		c.faults = append(c.faults, err)
	}
	return wire.Null()
}

func (c *converter) value(node *yaml.Node, depth int) wire.Raw {
	const punctuation = 4
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	c.room -= len(node.Value) + punctuation
	switch {
	case c.exhausted():
		return wire.Null()
	case depth > wire.MaxInputDepth+1:
		// An alias inside its own anchor ends here too.
		return c.fault(fmt.Errorf("line %d: this is nested more than %d deep", node.Line, wire.MaxInputDepth))
	case node.Kind == yaml.ScalarNode:
		value, err := scalar(node)
		if err != nil {
			return c.fault(err)
		}
		return value
	case node.Tag != "!!map" && node.Tag != "!!seq":
		return c.fault(tagFault(node))
	case node.Kind == yaml.SequenceNode:
		items := make([]wire.Raw, len(node.Content))
		for i, item := range node.Content {
			items[i] = c.value(item, depth+1)
		}
		return wire.Array(items)
	default:
		return c.mapping(node, depth)
	}
}

// mapping puts merged keys first, and lets its own override them, as Core does.
func (c *converter) mapping(node *yaml.Node, depth int) wire.Raw {
	var merged, own object
	for pair := range slices.Chunk(node.Content, 2) {
		key, value := pair[0], c.value(pair[1], depth+1)
		if key.Kind == yaml.AliasNode {
			key = key.Alias
		}
		c.room -= len(key.Value)
		switch {
		case c.exhausted():
			return wire.Null()
		case key.Kind != yaml.ScalarNode:
			c.fault(fmt.Errorf("line %d: a key must be plain text; a template that starts with {{ needs quotes", key.Line))
		case key.Tag == "!!merge":
			c.merge(&merged, value, key.Line)
		case key.Style&yaml.TaggedStyle != 0 && key.Tag != "!!str":
			c.fault(tagFault(key))
		case key.Style == 0 && strings.HasPrefix(key.Value, "\u00a0"):
			c.fault(fmt.Errorf("line %d is indented with a no-break space, and YAML needs plain spaces", key.Line))
		case own.values[key.Value] != nil:
			c.fault(fmt.Errorf("line %d: %.60q is given twice, and one would be lost; is a \"- \" missing?", key.Line, key.Value))
		default:
			own.put(key.Value, value)
		}
	}
	for _, key := range own.keys {
		merged.put(key, own.values[key])
	}
	return merged.encode()
}

// merge takes one mapping, or a list of them in which the first wins.
func (c *converter) merge(into *object, value wire.Raw, line int) {
	sources := []wire.Raw{value}
	if value.Kind() == '[' {
		sources = slices.Collect(wire.Items(value))
	}
	for _, source := range slices.Backward(sources) {
		if source.Kind() != '{' {
			c.fault(fmt.Errorf("line %d: << takes a mapping, or a list of them", line))
		}
		for key, member := range wire.Members(source) {
			into.put(key, member)
		}
	}
}

// tagFault says what to do about the tags that only Core, with its files, can resolve.
func tagFault(node *yaml.Node) error {
	advice := "write the value without it"
	switch {
	case node.Tag == "!secret":
		advice = "Home Assistant cannot save it in an automation; write the value itself, or move the step into a script that uses the secret"
	case strings.HasPrefix(node.Tag, "!include"):
		advice = "paste in the content of that file, or import that file by itself"
	case node.Tag == "!input":
		advice = "this is a blueprint; import it in Home Assistant, and refer to it with use_blueprint"
	case node.Tag == "!env_var":
		advice = "write the value itself"
	}
	return fmt.Errorf("line %d: %.40s cannot be used here: %s", node.Line, node.Tag, advice)
}
