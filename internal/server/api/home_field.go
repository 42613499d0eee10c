package api

import (
	"bytes"
	"reflect"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// verbatim is JSON that is kept as text, so that its keys keep their order and
// its numbers their spelling. Shape only describes it, and checks its types.
type verbatim[Shape any] struct{ json wire.Raw }

// anyObject is a JSON object of no fixed shape.
type anyObject = verbatim[map[string]any]

func asIs(value wire.Raw) verbatim[any] { return verbatim[any]{value} }

// UnmarshalJSON implements [encoding/json.Unmarshaler].
func (v *verbatim[Shape]) UnmarshalJSON(data []byte) error {
	v.json = bytes.Clone(data)
	return nil
}

// MarshalJSON implements [encoding/json.Marshaler].
func (v verbatim[Shape]) MarshalJSON() ([]byte, error) { return v.json.MarshalJSON() }

// Schema implements [huma.SchemaProvider].
func (*verbatim[Shape]) Schema(registry huma.Registry) *huma.Schema {
	return registry.Schema(reflect.TypeFor[Shape](), true, "")
}

// decoded returns an object once it is sure to be safe for Core, and nil for one that is absent.
func (v verbatim[Shape]) decoded() (map[string]any, error) {
	if v.json == nil {
		return nil, nil
	}
	value, err := wire.DecodeInput(v.json)
	if err != nil {
		return nil, policy.Invalidf("The request body cannot be used: %v.", err)
	}
	object, _ := value.(map[string]any)
	return object, nil
}

// each shows every item. It never returns nil, so an empty list is not null.
func each[Item, Shown any](items []Item, show func(Item) Shown) []Shown {
	shown := make([]Shown, len(items))
	for i, item := range items {
		shown[i] = show(item)
	}
	return shown
}

func orEmpty[T any](items []T) []T { return append([]T{}, items...) }

// showing returns a function that turns the result of a method of home into a reply.
func showing[Item, Shown any](show func(Item) Shown) func(Item, error) (*reply[Shown], error) {
	return func(item Item, err error) (*reply[Shown], error) {
		if err != nil {
			return nil, err
		}
		return &reply[Shown]{show(item)}, nil
	}
}

// paging is [showing] for a list.
func paging[Item, Shown any](p Paging, show func(Item) Shown) func([]Item, error) (*page[Shown], error) {
	return func(items []Item, err error) (*page[Shown], error) {
		if err != nil {
			return nil, err
		}
		return pageOf(items, p, show), nil
	}
}

// Report says what came of each id of a request.
type Report struct {
	Succeeded int          `json:"succeeded" doc:"How many ids were done"`
	Failed    int          `json:"failed" doc:"How many were not"`
	Results   []ReportLine `json:"results" nullable:"false" doc:"One for each id, in the order of the request and without repeats"`
}

// ReportLine is what came of one id.
type ReportLine struct {
	ID      string   `json:"id"`
	OK      bool     `json:"ok" doc:"Whether it was done"`
	Code    string   `json:"error_code,omitempty" doc:"If not, the code that a request for this id alone would get, such as NOT_FOUND"`
	Message string   `json:"message,omitempty" doc:"If not, why"`
	Details []Detail `json:"details,omitempty" nullable:"false" doc:"The fields at fault, if any are"`
}

func (h homeHandlers) reporting(r request) func([]home.Outcome, error) (*reply[Report], error) {
	return showing(func(outcomes []home.Outcome) (report Report) {
		report.Results = each(outcomes, func(outcome home.Outcome) ReportLine {
			if outcome.Err == nil {
				report.Succeeded++
				return ReportLine{ID: outcome.ID, OK: true}
			}
			report.Failed++
			failure := h.router.failure(r.echo, outcome.Err)
			return ReportLine{ID: outcome.ID, Code: failure.Code, Message: failure.Message, Details: failure.Details}
		})
		return report
	})
}
