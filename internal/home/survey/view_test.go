package survey_test

import (
	"testing"

	"latchkey/internal/audit"
	"latchkey/internal/policy"
	"latchkey/test/harness/grants"
	"latchkey/test/harness/parts"
	"latchkey/test/harness/verify"
)

func TestAPreviewStaysWithinWhatItsReaderSees(t *testing.T) {
	h := parts.Start(t)
	for reader, want := range map[string][]string{"read *": {parts.Lamp, parts.StudyLamp}, "read area:hall": {parts.Lamp}} {
		survey, err := h.Surveyor.Survey(parts.Key(reader))
		verify.NoError(t, err)
		verify.SameInAnyOrder(t, reader, survey.Preview(parts.Key("control light.*").Access).Control, want)
		verify.Same(t, reader+" learns the name", survey.Name(parts.StudyLamp) != "", len(want) == 2)
	}
}

func TestAPreviewSaysWhatAPlaceWithholds(t *testing.T) {
	survey, err := parts.Start(t).Surveyor.Survey(parts.Key("read *"))
	verify.NoError(t, err)
	preview := survey.Preview(parts.Key("control area:hall").Access)
	var withheld []string
	for _, flagged := range preview.Withheld {
		withheld = append(withheld, flagged.ID)
	}
	verify.SameInAnyOrder(t, "withheld", withheld, []string{parts.Lock, parts.Unlatch})
	verify.Same(t, "guarded and controlled", preview.Guarded, nil)
}

func TestAnotherKeysGrantLosesWhatIsHidden(t *testing.T) {
	h, grant := parts.Start(t), grants.Of("control area:hall, area:study, light.hall, light.study")
	verify.Same(t, "for one who reads everything", h.Surveyor.RevealGrant(parts.Key("read *"), grant), grant)
	verify.Same(t, "for the hall", h.Surveyor.RevealGrant(parts.Key("read area:hall"), grant), policy.Grant{Control: []string{"area:hall", parts.Lamp}})
}

func TestAnAuditRowLosesWhatIsHidden(t *testing.T) {
	h := parts.Start(t)
	row := audit.Row{Entry: audit.Entry{
		Action: "call_service", Subject: "light.turn_on", Outcome: audit.Allowed, Entities: []string{parts.Lamp, parts.StudyLamp},
	}}
	for reader, want := range map[string][]string{
		"read light.*":   {"light.turn_on", parts.Lamp, parts.StudyLamp},
		"read area:hall": {"", parts.Lamp},
	} {
		shown := h.Surveyor.RedactAuditRow(parts.Key(reader), row)
		verify.Same(t, reader, append([]string{shown.Subject}, shown.Entities...), want)
	}
}
