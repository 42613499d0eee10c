package automation

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"go.yaml.in/yaml/v3"

	"latchkey/internal/config/textfile"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// MaxPerFile is how many automations one file may hold.
const MaxPerFile = 1000

// ReadFile reads automations from JSON or YAML in any Unicode encoding: a list,
// one automation, or either under a key such as "automation". The faults are
// those of its text, under fields such as "[2]", and leave that draft empty.
// The error, for a file that cannot be read at all, is [problem.Invalid].
func ReadFile(data []byte) ([]Draft, []policy.Fault, error) {
	var f file
	text, err := textfile.Decode(data)
	if err == nil {
		err = f.read(text)
	}
	if err == nil && len(f.drafts) > MaxPerFile {
		err = fmt.Errorf("it holds more than %d automations; split it", MaxPerFile)
	}
	if err != nil {
		return nil, nil, policy.Invalidf("The file cannot be read: %v.", err)
	}
	return f.drafts, f.faults, nil
}

type file struct {
	drafts []Draft
	faults []policy.Fault
}

var (
	// codeFence is what text from a forum or a chat comes in.
	codeFence = regexp.MustCompile("(?s)^\\s*```\\w*[ \t]*(\n.*\n)\\s*```\\s*$")
	// jsonStart tells faulty JSON from YAML, as which its NaN would pass for a word.
	jsonStart = regexp.MustCompile(`^(\s*(//.*|/\*.*\*/))*[\s\[]*\{\s*"`)
)

func (f *file) read(text string) error {
	text = codeFence.ReplaceAllString(text, "$1")
	trimmed := wire.Raw(strings.TrimSpace(text))
	// What is lax here is refused later, with the automation's place.
	if trimmed.IsValid(jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)) {
		return f.readJSON(trimmed)
	}
	if _, err := wire.DecodeInput([]byte(text)); err != nil && jsonStart.MatchString(text) {
		return fmt.Errorf("it is not valid JSON, which allows no comments and no comma before a bracket: %w", err)
	}
	return f.readYAML(text)
}

var errNoAutomations = errors.New("it must hold a list of automations, or one automation")

// isWrapper knows the keys of configuration.yaml and of packages, such as "automation manual".
func isWrapper(key string) bool {
	return key == "automations" || key == "automation" || strings.HasPrefix(key, "automation ")
}

func (f *file) readJSON(value wire.Raw) error {
	switch value.Kind() {
	case '[':
		for item := range wire.Items(value) {
			f.add(item, 0, nil)
		}
	case '{':
		wrapped := false
		for key, inner := range wire.Members(value) {
			if isWrapper(key) {
				wrapped = true
				if err := f.readJSON(inner); err != nil {
					return err
				}
			}
		}
		if !wrapped {
			f.add(value, 0, nil)
		}
	default:
		return errNoAutomations
	}
	return nil
}

func (f *file) readYAML(text string) error {
	decoder, converter := yaml.NewDecoder(strings.NewReader(text)), newConverter()
	for found := false; ; {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && found:
			return nil
		case errors.Is(err, io.EOF):
			return errors.New("it holds no automations")
		case err != nil:
			return explainSyntax(err, text)
		}
		if root := document.Content[0]; root.Kind != yaml.ScalarNode || root.Value != "" {
			if err := f.readNode(converter, root); err != nil {
				return err
			}
			found = true
		}
	}
}

func (f *file) readNode(c *converter, node *yaml.Node) error {
	items := node.Content
	switch {
	case node.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(node.Tag, "!!"):
		return tagFault(node)
	case node.Kind == yaml.MappingNode:
		items = []*yaml.Node{node}
		for i := 0; i < len(node.Content); i += 2 {
			if isWrapper(node.Content[i].Value) {
				items = nil
				if err := f.readNode(c, node.Content[i+1]); err != nil {
					return err
				}
			}
		}
	case node.Kind != yaml.SequenceNode:
		return errNoAutomations
	}
	for _, item := range items {
		value, faults := c.convert(item)
		if c.exhausted() {
			return errTooLarge
		}
		f.add(value, item.Line, faults)
	}
	return nil
}

func (f *file) add(value wire.Raw, line int, faults []error) {
	var draft Draft
	if len(faults) == 0 {
		var err error
		if draft, err = parseDraft(value); err != nil && line > 0 {
			faults = append(faults, fmt.Errorf("line %d: %w", line, err))
		} else if err != nil {
			faults = append(faults, err)
		}
	}
	for _, fault := range faults {
		f.faults = append(f.faults, policy.Fault{Field: fmt.Sprintf("[%d]", len(f.drafts)), Reason: fault.Error()})
	}
	draft.Line = line
	f.drafts = append(f.drafts, draft)
}

// explainSyntax names the usual causes of what the parser reports.
func explainSyntax(err error, text string) error {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	for i, line := range strings.Split(text, "\n") {
		indent := line[:len(line)-len(strings.TrimLeft(line, " \t\u00a0"))]
		if strings.ContainsAny(indent, "\t\u00a0") && indent != line {
			return fmt.Errorf("%s (line %d is indented with a tab or a no-break space, and YAML needs plain spaces)", message, i+1)
		}
		if strings.Contains(line, ":\u00a0") || strings.HasPrefix(line[len(indent):], "-\u00a0") {
			return fmt.Errorf("%s (line %d has a no-break space where YAML needs a plain one)", message, i+1)
		}
	}
	if !strings.Contains(strings.TrimSpace(text), "\n") {
		return fmt.Errorf("%s (it came as one line; with curl, use --data-binary and not -d)", message)
	}
	return errors.New(message)
}
