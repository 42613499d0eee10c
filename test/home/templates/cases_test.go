//go:build !quick

package templates

import (
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/template"
)

const variables = `{"n": 7, "f": 2.5, "s": "Héllo wide-World", "l": [3, 1, 2], "d": {"b": 1, "a": null}, "rows": [{"k": "x", "v": 2}, {"k": "X", "v": 1.5}]}`

func readCases(t *testing.T) string {
	text, err := os.ReadFile("testdata/cases.txt")
	must(t, err)
	return string(text)
}

// Each line has cases between " ;; ". One without a tag is an expression. A
// line starts with what must happen: = Core's answer, ! an error in both, ? an
// error that says that we cannot be exact, and + as =, but ! on the oldest Core.
func TestCases(t *testing.T) {
	var cases []testCase
	var wanted []verdict
	for line := range strings.Lines(readCases(t)) {
		want := map[byte]verdict{'=': same, '+': same, '!': bothFail, '?': declined}[line[0]]
		if line[0] == '+' && !core.Release.IsCurrent() {
			want = bothFail
		}
		for source := range strings.SplitSeq(strings.TrimSpace(line[1:]), " ;; ") {
			if !strings.Contains(source, "{%") {
				source = "{{ " + source + " }}"
			}
			cases, wanted = append(cases, testCase{Source: source, Variables: []byte(variables), Report: true}), append(wanted, want)
		}
	}
	home := ask(t, cases)
	for i, c := range cases {
		if got, detail := judge(t, home, c, home.Answers[i]); got != wanted[i] {
			t.Errorf("%s, want %s: %s", got, wanted[i], detail)
		}
	}
	t.Log(len(cases), "cases")
}

func TestEveryNameIsKnownAndHasACase(t *testing.T) {
	home, ours, cases := ask(t, []testCase{}), template.Library(!core.Release.IsCurrent()), readCases(t)
	for kind, names := range map[string][2][]string{
		"functions": {home.Globals, slices.Sorted(maps.Keys(ours.Globals))},
		"filters":   {home.Filters, slices.Sorted(maps.Keys(ours.Filters))},
		"tests":     {home.Tests, slices.Sorted(maps.Keys(ours.Tests))},
	} {
		for _, name := range slices.Concat(names[0], names[1]) {
			if inCore, here := slices.Contains(names[0], name), slices.Contains(names[1], name); inCore != here {
				t.Errorf("%s: %s is in Core: %t, and here: %t", kind, name, inCore, here)
			}
			if !regexp.MustCompile(`\W` + name + `\W`).MatchString(cases) {
				t.Errorf("%s: %s has no case", kind, name)
			}
		}
	}
}

var (
	leaves = strings.Split(`n;f;s;l;d;rows;missing;0;1;2;(-3);0.1;1e16;2.675;(2**70);true;none;'';'12';' 3.50 ';'a,b';'on';[];(1, 'a');['b', 'A'];now();timedelta(hours=25.5)`, ";")
	forms  = strings.Split(`@ + @;@ - @;n * @;@ / @;@ // @;@ % @;f ** @;@ ~ @;@ == @;@ < @;@ >= @;@ in @;@ and @;@ or @;not @;-@;@ if @ else @;@ if @;`+
		`[@, @];{'k': @};@[@];@[1:];@[::-1];@.b;@|int;@|int(@);@|float(@);@|round;@|round(1);@|round(2, 'floor');@|abs;@|string;@|list;@|length;`+
		`@|first;@|last;@|sort;@|reverse|list;@|unique|list;@|sum;@|min;@|max;@|join(@);@|default(@, true);@|bool(@);@|title;@|upper;@|trim;`+
		`@|replace(@, @);@|to_json;@|tojson;@|select|list;@|map('string')|list;@|slugify;@|is_number;@|as_timestamp(@);@|as_datetime(0);`+
		`@|timestamp_local(0);@|average(0);@|median(0);@|sqrt(0);@|log(10, 0);@|sin(0);@|flatten;@|urlencode;@|regex_findall('\\w*?\\b');`+
		`'%s|%5.1f' % (@, @);'{:>7}'.format(@);'{:,.3}'.format(@);@ is sequence;@ is iterable;@ is number;@.split(@);iif(@, @, @)`, ";")
)

func expression(random *rand.Rand, depth int) string {
	if depth == 0 || random.IntN(4) == 0 {
		// A variable keeps Jinja from folding constants, in which it forgives a bad subscript.
		return "(n and " + leaves[random.IntN(len(leaves))] + ")"
	}
	text := ""
	for i, part := range strings.Split(forms[random.IntN(len(forms))], "@") {
		if i > 0 {
			text += expression(random, depth-1)
		}
		text += part
	}
	return "(" + text + ")"
}

func TestGeneratedExpressions(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cases := make([]testCase, 2000)
	for i := range cases {
		cases[i] = testCase{Source: "{{ " + expression(random, 1+i%3) + " }}", Variables: []byte(variables), Strict: i%5 == 0}
	}
	home, counts := ask(t, cases), map[verdict]int{}
	for i, c := range cases {
		got, detail := judge(t, home, c, home.Answers[i])
		if counts[got]++; got == differs || got == fails {
			t.Errorf("%s (strict: %t): %s", got, c.Strict, detail)
		}
	}
	if t.Log(counts); counts[same] < len(cases)/3 || counts[declined] > len(cases)/100 {
		t.Errorf("too few were compared: %v", counts)
	}
}
