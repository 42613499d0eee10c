package automation

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"latchkey/internal/wire"
)

// read gives the configs, or else the faults and the error, as one text.
func read(file string) string {
	drafts, faults, err := ReadFile([]byte(file))
	if err != nil || faults != nil {
		return fmt.Sprint(faults, err)
	}
	var configs []string
	for _, draft := range drafts {
		configs = append(configs, string(draft.Config))
	}
	return strings.Join(configs, " ")
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const plain, want = "- id: '1'\n  alias: Küche\n- alias: Two\n", `{"id":"1","alias":"Küche"} {"alias":"Two"}`
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewEncoder().String(plain)
	if err != nil {
		t.Fatal(err)
	}
	for name, file := range map[string]string{
		"plain":         plain,
		"mark and CRLF": "\uFEFF" + strings.ReplaceAll(plain, "\n", "\r\n"),
		"UTF-16":        wide,
		"documents":     "---\nid: 1\nalias: Küche\n---\n---\n- alias: Two\n...\n",
		"a package":     "light: !include lights.yaml\nautomation:\n  id: 1\n  alias: Küche\nautomation old:\n  - alias: Two\n",
		"indented":      "    - id: 1\n      alias: Küche   # a comment\n\n    - alias: Two",
		"JSON":          "\n[\t{\"id\": 1, \"alias\": \"Küche\"},\r\n{\"alias\": \"Two\"}]",
		"JSON, wrapped": `{"version": 1, "automations": [{"id": "1", "alias": "Küche"}, {"alias": "Two"}]}`,
		"flow style":    `[{id: "1", alias: Küche,}, {alias: Two},]`,
		"from a forum":  "```yaml\n" + plain + "```\n",
		"from the list": `[{"id": "1", "alias": "Küche", "entity_id": "automation.k", "enabled": true, "groups": []}, {"alias": "Two"}]`,
	} {
		if diff := cmp.Diff(want, read(file)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestScalarsFollowYAML11(t *testing.T) {
	for text, want := range map[string]string{
		"on": "true", "Off": "false", "NO": "false", "y": `"y"`, "'on'": `"on"`, "!!str on": `"on"`, "~": "null",
		"07:30": `"07:30"`, "17:30": "1050", "1:30.5": "90.5", "2027-03-14": `"2027-03-14"`,
		"010": "8", "089": `"089"`, "0x1F": "31", "1_000": "1000", "+5": "5", "1e3": `"1e3"`, "1.50": "1.50", "2.": "2.0", ".5": "0.5",
		"123456789012345678901234567890": "123456789012345678901234567890",
	} {
		if got := read("- max: " + text); got != `{"max":`+want+`}` {
			t.Errorf("%s: want %s, got %s", text, want, got)
		}
	}
}

var laughs = func() string {
	file := "- a0: &a0 [ha, ha, ha, ha, ha, ha, ha, ha]\n"
	for i := range 20 {
		file += fmt.Sprintf("  a%d: &a%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 8))
	}
	return file
}()

var badFiles = map[string]string{
	"# nothing\n":                         "no automations",
	`[{"a": NaN}]`:                        "not valid JSON",
	"// note\n[{\"a\": 1}]":               "no comments",
	"- a:\u00a01\n  b: 2":                 "line 1 has a no-break space",
	"hello":                               "a list of automations",
	"- a: !secret pin":                    "line 1: !secret",
	"automation: !include other.yaml":     "import that file",
	"- a: !input light":                   "blueprint",
	"- a: !!binary aGk=":                  "!!binary",
	"- a: -.inf":                          "not a number",
	"- a: .NaN":                           "not a number",
	"- a: 1.0e+999":                       "not a number",
	"- a: 0x_":                            "not a number",
	`[{"a": 1e999}]`:                      "out of range",
	`[{"a": "\ud800"}]`:                   "surrogate",
	`[{"a": 1, "a": 2}]`:                  "duplicate",
	"- alias: A\n  id: a\n  alias: B\n":   `line 3: "alias" is given twice`,
	"- a: {{ states('x') }}":              "needs quotes",
	"- a: 1\n\u00a0\u00a0b: 2":            "no-break space",
	"- a: 1\n\tb: 2":                      "tab",
	"- alias: A  triggers: []  actions:":  "--data-binary",
	"- &self {a: *self}":                  "deep",
	"- {<<: 1}":                           "<<",
	"- enabled: perhaps":                  "true or false",
	laughs:                                "aliases",
	strings.Repeat("- {}\n", 1001):        "split it",
	"- a: " + strings.Repeat("[", 20_000): "depth",

	"- a: " + strings.Repeat("[", 40) + strings.Repeat("]", 40): "deep",
}

func TestBadFilesSayWhy(t *testing.T) {
	for file, says := range badFiles {
		if got := read(file); !strings.Contains(got, says) {
			t.Errorf("%.60q: want %q in %.300s", file, says, got)
		}
	}
}

func FuzzReadFileGivesOnlyWhatCoreCanParse(f *testing.F) {
	f.Add("- &a {id: 1, max: 0x10, on: [off, 1:30]}\n- {<<: *a}")
	for file := range badFiles {
		if len(file) < 200 {
			f.Add(file)
		}
	}
	f.Fuzz(func(t *testing.T, file string) {
		drafts, _, _ := ReadFile([]byte(file))
		for _, draft := range drafts {
			if _, err := wire.DecodeInput(draft.Config); draft.Config != nil && err != nil {
				t.Errorf("%s: %v", draft.Config, err)
			}
		}
	})
}

func TestWrittenYAMLReadsBackTheSame(t *testing.T) {
	awkward := rapid.SampledFrom(strings.Split("on|No|~||010|17:30|1.|1e3|.inf|<<|=|2027-03-14|- |: | #|\n| |\t|'|\"|{{|!|*|&|>|%|\u00a0|\u2028|\r|---|é", "|"))
	text := rapid.Map(rapid.SliceOfN(rapid.OneOf(awkward, rapid.String()), 1, 4), func(parts []string) string { return strings.Join(parts, "") })
	rapid.Check(t, func(t *rapid.T) {
		value := wire.AppendString(nil, text.Draw(t, "value"))
		config := Config(fmt.Sprintf(`{"variables":{%s:[%s,{"a":%[2]s},1.0,-3,1.5e+20,true,null,[],{}]}}`, wire.AppendString(nil, text.Draw(t, "key")), value))
		file, err := WriteYAML([]Config{config})
		if got := read(string(file)); err != nil || got != string(config) {
			t.Errorf("want %s, got %s %v from\n%s", config, got, err, file)
		}
	})
}

func TestPatched(t *testing.T) {
	old := Config(`{"id":"a","alias":"Old","trigger":[1],"mode":"single","actions":[2]}`)
	const want = `{"id":"a","alias":"New","actions":[2],"triggers":[3]}`
	if got := string(old.Patched(Config(`{"triggers":[3],"alias":"New","mode":null}`))); got != want {
		t.Errorf("want %s, got %s", want, got)
	}
}

func TestMasked(t *testing.T) {
	config := Config(`{"alias":"A webhook","use_blueprint":{"input":{"Bell_Webhook":["s3cret"],"url":"http://ha/api/webhook/s3cret"}}}`)
	const want = `{"alias":"A webhook","use_blueprint":{"input":{"Bell_Webhook":["********"],"url":"http://ha/api/webhook/********"}}}`
	if got := config.Masked(); string(got) != want || len(got.Faults()) != 1 || len(config.Faults()) != 0 {
		t.Errorf("got %s, with the faults %v", got, got.Faults())
	}
	if masked := Config(`{"triggers":[],"actions":[{"url":"http://ha/api/webhook/s3cret"}]}`).Masked(); len(masked.Faults()) != 1 {
		t.Errorf("%s could be saved", masked)
	}
}
