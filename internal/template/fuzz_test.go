package template

import (
	"errors"
	"maps"
	"slices"
	"testing"

	"latchkey/internal/wire"
)

func fuzz(f *testing.F, seeds []string, try func(t *testing.T, input string) error) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		if err, ok := errors.AsType[*Error](try(t, input)); ok && err.Kind == Internal {
			t.Fatal(err)
		}
	})
}

func FuzzCompile(f *testing.F) {
	fuzz(f, slices.Collect(maps.Keys(texts)), func(_ *testing.T, source string) error {
		_, err := Compile(source)
		return err
	})
}

func FuzzRender(f *testing.F) {
	home := newHome(f, 3)
	fuzz(f, slices.Collect(maps.Keys(texts)), func(t *testing.T, source string) error {
		_, err := evaluate(t, home, source, Options{Parse: true, ReportErrors: true})
		return err
	})
}

// FuzzReaders hands a text to each of the small parsers: formats, dates, patterns, JSON and results.
func FuzzReaders(f *testing.F) {
	home := newHome(f, 0)
	seeds := []string{"%(a)-5.2f", "{0[a].b!r:*^+#9,.2f}", "%-d %z", "2031-W01-2T03:04:05.6+01", `(?i)(?P<a>[^\W-]{2,}?)\1|\x41`, `{"a": [1e3, "\u00e9"]}`, "-(1), b'a' # c"}
	fuzz(f, seeds, func(t *testing.T, text string) error {
		for _, use := range []string{
			"x", "x % {'a': 1.5}", "x.format(1.5, a=2)", "now().strftime(x)", "strptime('1 +0100', x)", "as_datetime(x)", "as_timedelta(x)",
			"'aab' | regex_findall(x)", "'aab' | regex_replace('(a)', x)", "x | from_json", "x | int(0, 0), x | float(0)",
		} {
			_, err := evaluate(t, home, "{{ "+use+" }}", Options{Parse: true, Variables: wire.Marshal(map[string]string{"x": text})})
			if failure, ok := errors.AsType[*Error](err); ok && failure.Kind == Internal {
				return err
			}
		}
		return nil
	})
}
