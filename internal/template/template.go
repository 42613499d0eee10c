// Package template evaluates Home Assistant's templates over a view of the home.
//
// A result is Core's own, byte for byte, or else an error. What Core would
// answer and we cannot is an error of the kind Inexact, never a near answer.
package template

import (
	"context"
	"regexp"
	"strings"
	"unicode/utf8"

	"latchkey/internal/template/jinja"
	"latchkey/internal/template/py"
	"latchkey/internal/template/syntax"
	"latchkey/internal/wire"
)

// Error is the type of every error of this package. See py.Kind for the kinds.
type Error = py.Error

const (
	Raised    = py.Raised
	Malformed = py.Malformed
	Inexact   = py.Inexact
	Exceeded  = py.Exceeded
	Internal  = py.Internal
)

// MaxOutput is Core's bound on a result, in characters. Warnings beyond MaxWarnings are dropped.
const (
	MaxOutput   = 256 << 10
	MaxWarnings = 100
)

// Template is a compiled template. It is safe for concurrent use.
type Template struct {
	source string
	tree   *syntax.Template
	// needsCurrent is set if the oldest Core lacks one of its filters or tests.
	needsCurrent *Error
}

// Compile parses a template.
func Compile(source string) (*Template, error) {
	t := &Template{source: py.Strip(strings.ToValidUTF8(source, "\uFFFD"))}
	var err *Error
	if t.tree, err = syntax.Parse(t.source); err != nil {
		return nil, err
	}
	if !strings.Contains(source, "{{") && !strings.Contains(source, "{%") && !strings.Contains(source, "{#") {
		t.tree.Body = []syntax.Stmt{&syntax.Text{Text: t.source}} // which keeps its line ends
	}
	if err = missingFrom(currentLibrary, t.tree); err != nil {
		return nil, err
	}
	t.needsCurrent = missingFrom(oldestLibrary, t.tree)
	return t, nil
}

func missingFrom(library *jinja.Library, tree *syntax.Template) *Error {
	err := py.Catch(func() {
		for _, applied := range tree.Applied {
			library.Find(applied.Name, applied.IsTest)
		}
	})
	if err != nil {
		err.Kind, err.Class, err.Message = Malformed, "TemplateAssertionError", strings.TrimSuffix(err.Message, " found.")+"."
	}
	return err
}

// Options are those of render_template.
type Options struct {
	// Variables is a JSON object, or empty.
	Variables            wire.Raw
	Strict, ReportErrors bool
	// Parse asks for Result.Value.
	Parse bool
}

// Warning is an event that report_errors sends before the result.
type Warning struct {
	Message string `json:"error"`
	Level   string `json:"level"`
}

// Result has its Reads and Warnings even when the render failed.
type Result struct {
	// Text is what REST gives, and Value what render_template gives.
	Text     string
	Value    wire.Raw
	Reads    Reads
	Warnings []Warning
}

// render is the state of one render. Functions find it as their Run's Host.
type render struct {
	Result
	home   Home
	config Config
	// doubted is set on reading a text that may be a datetime in Core. datetimes says how to read one.
	doubted    string
	datetimes  bool
	attributes map[attributeKey]py.Value
	indexes    map[link]map[string][]Row
}

func host(r *py.Run) *render { return r.Host.(*render) }

// Render evaluates the template.
func (t *Template) Render(ctx context.Context, home Home, options Options) (Result, error) {
	h := &render{home: home, config: home.Config()}
	if h.config.Oldest && t.needsCurrent != nil {
		return Result{}, t.needsCurrent
	}
	r := py.NewRun(ctx, t.settings(h, options))
	err := py.Catch(func() { t.evaluate(r, options) })
	if h.doubted != "" && (err == nil || err.Kind == Raised) {
		// Render the other reading too. If only one works, it is the one that the template was written for.
		other := &render{home: home, config: h.config, datetimes: true}
		r.Host = other
		r.Restart()
		switch otherErr := py.Catch(func() { t.evaluate(r, options) }); {
		case otherErr != nil && otherErr.Kind != Raised:
			err = otherErr
		case otherErr == nil && err != nil:
			h, err = other, nil
		case otherErr == nil && other.Text != h.Text:
			err = py.Unsupported("the attribute "+h.doubted, "the result depends on whether it is text or a datetime; apply as_datetime to it")
		}
	}
	if err != nil {
		return Result{Reads: h.Reads, Warnings: h.Warnings}, err
	}
	return h.Result, nil
}

func (t *Template) settings(h *render, options Options) py.Settings {
	s := py.Settings{Zone: py.ZoneOf(h.config.Zone), Now: h.home.Now(), Oldest: h.config.Oldest, Strict: options.Strict, Source: t.source, Host: h}
	if s.ProcessZone = s.Zone; h.config.ProcessZone != nil {
		s.ProcessZone = py.ZoneOf(h.config.ProcessZone)
	}
	return s
}

func (t *Template) evaluate(r *py.Run, options Options) {
	h, library := host(r), currentLibrary
	if r.Oldest {
		library = oldestLibrary
	}
	if options.ReportErrors {
		r.Log = func(level, message string) {
			if len(h.Warnings) < MaxWarnings {
				h.Warnings = append(h.Warnings, Warning{message, level})
			}
		}
	}
	var variables *py.Dict
	if len(options.Variables) > 0 {
		parsed, ok := r.ParseJSON(options.Variables)
		if variables, _ = parsed.(*py.Dict); !ok || variables == nil && parsed != nil {
			panic(py.Errorf(py.TypeError, "variables must be a JSON object"))
		}
	}
	text := jinja.Render(r, t.tree, library, variables)
	if len(text) > MaxOutput && utf8.RuneCountInString(text) > MaxOutput {
		panic(&Error{Kind: Exceeded, Message: "Template output exceeded maximum size of 262144 characters"})
	}
	if h.Text = py.Strip(text); options.Parse {
		h.Value = wire.Raw(r.ToJSON(parseResult(r, h.Text), py.JSONStyle{Sets: true}))
	}
}

// plainNumber has no exponent, no other base and no leading zero.
var plainNumber = regexp.MustCompile(`^[+-]?(?:0|[1-9]\d*)?(?:\.\d*)?$`)

func parseResult(r *py.Run, text string) py.Value {
	v, ok := r.Literal(text)
	if !ok || py.IsStr(v) || v == py.NoJSON("complex") || py.IsNumber(v) && !py.Is[bool](v) && !plainNumber.MatchString(text) {
		return text
	}
	return v
}
