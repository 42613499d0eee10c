package template

import (
	"context"
	"errors"
	"strings"
	"sync"
	"testing"
)

var texts = map[string]string{
	"{{ none }} {{ 2 ** 70 }} {{ (1,) }} {{ 1e16 }} {{ -7 // 2 }}":                      "None 1180591620717411303424 (1,) 1e+16 -4",
	"{{ {'b': 1.0, 'a': \"it's\"} }} {{ '%05.1f' % 2.25 }} {{ 2.675 | round(2) }}":      `{'b': 1.0, 'a': "it's"} 002.2 2.67`,
	" {% for x in 'ab' -%} {{ loop.index }}{{ x }} {%- endfor %} ":                      "1a2b",
	"{% macro m(a=1) %}{{ a }}{{ caller() }}{% endmacro %}{% call m() %}!{% endcall %}": "1!",
	"{{ now() + timedelta(days=1) }}":                                                   "2031-03-30 14:00:00+02:00",
	"{{ 'a1b22' | regex_replace('(\\\\d+)', '<\\\\1>') }}":                              "a<1>b<22>",
	"{{ states('lock.hidden') }} {{ states.lock.hidden }} {{ area_name('attic') }}":     "unknown None None",
	"{{ states.sensor | selectattr('state', 'eq', 'on') | list | count }}":              "500",
	"{{ state_attr('light.desk', 'hs_color') }}":                                        "(30.0, 5)",
	"{{ now() - state_attr('automation.wake', 'last_triggered') }}":                     "1:00:00",
	"{{ state_attr('light.desk', 'seen').hour + 0 }}":                                   "12",
	"{{ state_attr('light.desk', 'seen') | as_datetime }}":                              "2031-03-29 12:00:00+00:00",
	"{{ union(['b'], ['a']) | sort }}":                                                  "['a', 'b']",
	"{% set ns = namespace(l=[], s='') %}{% for s in states %}{% set ns.l = ns.l + [s] %}{% set ns.s = ns.s ~ s.entity_id %}{% endfor %}{{ ns.l | count }}": "5002",
}

func TestTexts(t *testing.T) {
	home := newHome(t, 5000)
	for source, want := range texts {
		if got, err := evaluate(t, home, source, Options{}); err != nil || got.Text != want {
			t.Errorf("%s gives %q, %v; want %q", source, got.Text, err, want)
		}
	}
}

func TestValues(t *testing.T) {
	for text, want := range map[string]string{
		"1.50": `1.5`, "007": `"007"`, "1e3": `"1e3"`, "21,5": `[21,5]`, "True": `true`, "None": `null`, "'a'": `"'a'"`,
		"{1: ('a',)}": `{"1":["a"]}`, "[1": `"[1"`, "": `""`, "2031-03-29": `"2031-03-29"`,
	} {
		if got, err := evaluate(t, newHome(t, 0), text, Options{Parse: true}); err != nil || string(got.Value) != want {
			t.Errorf("%q gives %s, %v; want %s", text, got.Value, err, want)
		}
	}
}

const doubling = "{% set ns = namespace(x='ab') %}{% for i in range(99999) %}{% set ns.x = "

var failures = map[string]Error{
	"{{ 1 +":                                 {Kind: Malformed},
	"{{ 1 | nope }}":                         {Kind: Malformed},
	"{{ 'x' | float }}":                      {Kind: Raised},
	"{{ [].append(1) }}":                     {Kind: Raised},
	"{% from 'a.jinja' import b %}":          {Kind: Inexact, Name: "import"},
	"{{ union(['a'], ['b']) }}":              {Kind: Inexact, Name: "union"},
	"{{ ''.__class__ }}":                     {Kind: Inexact, Name: "__class__"},
	"{{ distance(1, 2) }}":                   {Kind: Inexact, Name: "distance"},
	"{{ state_attr('light.desk', 'seen') }}": {Kind: Inexact, Name: "the attribute seen"},
	"{% for a in range(99999) %}{% for b in range(99999) %}{% endfor %}{% endfor %}": {Kind: Exceeded},
	"{% macro m() %}{{ m() }}{% endmacro %}{{ m() }}":                                {Kind: Exceeded},
	"{{ 'a' * 10 ** 12 }}":                                     {Kind: Exceeded},
	"{{ 'a' * 300000 }}":                                       {Kind: Exceeded},
	"{{ 9 ** (9 ** 9) }}":                                      {Kind: Exceeded},
	"{{ '%999999999999d' % 1 }}":                               {Kind: Exceeded},
	"{{ ('a' * 60 ~ '!') is match('(a|aa)+\\\\1$') }}":         {Kind: Exceeded},
	"{{ " + strings.Repeat("[", 9999):                          {Kind: Exceeded},
	"{{ 1" + strings.Repeat("+1", 9999) + " }}":                {Kind: Exceeded},
	doubling + "ns.x ~ ns.x %}{% endfor %}":                    {Kind: Exceeded},
	doubling + "[ns.x, ns.x] %}{% endfor %}{{ ns.x }}":         {Kind: Exceeded},
	doubling + "ns.x | select %}{% endfor %}{{ ns.x | list }}": {Kind: Exceeded},
}

func TestFailures(t *testing.T) {
	for source, want := range failures {
		_, err := evaluate(t, newHome(t, 0), source, Options{})
		if got, ok := errors.AsType[*Error](err); !ok || got.Kind != want.Kind || got.Name != want.Name {
			t.Errorf("%.120s gives %#v; want kind %d and name %q", source, err, want.Kind, want.Name)
		}
	}
}

func TestUndefined(t *testing.T) {
	const source, message = "{{ given }}{{ missing }}", "'missing' is undefined"
	options := Options{Variables: []byte(`{"given": 1}`), ReportErrors: true}
	got, err := evaluate(t, newHome(t, 0), source, options)
	if err != nil || got.Text != "1" || len(got.Warnings) != 1 || got.Warnings[0] != (Warning{message, "WARNING"}) {
		t.Errorf("got %+v, %v", got, err)
	}
	options.Strict = true
	if _, err := evaluate(t, newHome(t, 0), source, options); err == nil || err.Error() != "UndefinedError: "+message {
		t.Errorf("strict gives %v", err)
	}
}

func TestReadsOutlastAFailure(t *testing.T) {
	got, err := evaluate(t, newHome(t, 1), "{{ states('a.b'), states.sensor | count, now(), areas(), 1 / 0 }}", Options{})
	r := got.Reads
	if err == nil || !r.Time || !r.Registries || !r.Follows("a.b", false) || !r.Follows("sensor.new", true) ||
		r.Follows("sensor.s0", false) || r.Follows("light.desk", true) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestContextAndConcurrency(t *testing.T) {
	compiled, err := Compile("{{ states | map(attribute='state') | select('match', 'o.') | list | count }}")
	if err != nil {
		t.Fatal(err)
	}
	home := newHome(t, 20)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := compiled.Render(ended, home, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("an ended context gives %v", err)
	}
	var group sync.WaitGroup
	for range 8 {
		group.Go(func() {
			if got, err := compiled.Render(t.Context(), home, Options{}); err != nil || got.Text != "4" {
				t.Errorf("got %q, %v", got.Text, err)
			}
		})
	}
	group.Wait()
}
