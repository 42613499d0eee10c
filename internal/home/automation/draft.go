package automation

import (
	"errors"
	"fmt"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Draft is an automation, or a change to one, as a client sent it. Its JSON
// has passed the checks of [wire.DecodeInput].
type Draft struct {
	Config Config
	// Enabled is nil when the client did not say.
	Enabled *bool
	// Line is where it starts in a YAML file, or 0.
	Line int
}

// ParseDraft reads a client's JSON. Its error is [problem.Invalid].
func ParseDraft(data []byte) (Draft, error) {
	draft, err := parseDraft(data)
	if err != nil {
		return Draft{}, policy.Invalidf("The automation cannot be read: %v.", err)
	}
	return draft, nil
}

func parseDraft(data []byte) (Draft, error) {
	if _, err := wire.DecodeInput(data); err != nil {
		return Draft{}, err
	}
	raw := wire.Raw(data).Clone()
	if err := raw.Compact(); err != nil || raw.Kind() != '{' {
		return Draft{}, errors.New("it must be an object with keys such as alias, triggers and actions")
	}
	config := Config(raw)
	draft := Draft{Config: config.Without(statusKeys...).Without("enabled")}
	switch enabled := config.Get("enabled"); enabled.Kind() {
	case 't', 'f':
		draft.Enabled = new(enabled.Kind() == 't')
	case 0, 'n':
	default:
		return Draft{}, errors.New("enabled must be true or false")
	}
	// Core's editor makes ids of digits, and they easily lose their quotes.
	if id := config.Get("id"); id.Kind() == '0' {
		draft.Config = draft.Config.WithID(string(id))
	}
	return draft, nil
}

// Describe names a draft in a message about a file.
func (d Draft) Describe() string {
	name := "an automation"
	if alias := d.Config.Alias(); alias != "" {
		name = fmt.Sprintf("%.60q", alias)
	} else if id := d.Config.ID(); id != "" {
		name = fmt.Sprintf("%.60q", id)
	}
	if d.Line > 0 {
		return fmt.Sprintf("%s at line %d", name, d.Line)
	}
	return name
}

// Faults adds to those of the config. Core obeys initial_state at every reload, so nothing could keep it off.
func (d Draft) Faults() []policy.Fault {
	faults := d.Config.Faults()
	if d.Enabled != nil && !*d.Enabled && d.Config.Get("initial_state").Kind() == 't' {
		faults = append(faults, policy.Fault{Field: "initial_state", Reason: "this would enable it again; remove it to keep the automation off"})
	}
	return faults
}
