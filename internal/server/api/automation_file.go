package api

import (
	"maps"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/home/automation"
	"latchkey/internal/home/manage"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
	"latchkey/internal/wire"
)

const mimeYAML = "application/yaml"

type exportInput struct {
	Format string `query:"format" enum:"json,yaml" doc:"With yaml, the reply is an automations.yaml, which cannot say that an automation is disabled. Default: json"`
}

type exportReply struct {
	Body []verbatim[AutomationConfig] `nullable:"false"`
}

func describeExport(op *huma.Operation, schemas huma.Registry) {
	maps.Copy(op.Responses["200"].Content, contentOf[string](schemas, mimeYAML))
}

func (h *handlers) exportAutomations(r request, in *exportInput) (*exportReply, error) {
	all, err := h.Manager.Automations(r.ctx, r.caller)
	if err == nil {
		all, err = h.Manager.WithConfigs(r.ctx, r.caller, all)
	}
	if err != nil {
		return nil, err
	}
	header := r.writer.Header()
	if in.Format != "yaml" {
		header.Set("Content-Disposition", `attachment; filename="automations.json"`)
		return &exportReply{each(all, exported)}, nil
	}
	file, err := automation.WriteYAML(each(all, func(a manage.Automation) automation.Config { return a.Config }))
	if err != nil {
		return nil, err
	}
	header.Set("Content-Disposition", `attachment; filename="automations.yaml"`)
	return nil, server.Send(r.writer, http.StatusOK, mimeYAML, file)
}

// exported marks a disabled automation, so that importing the file does not set it off.
func exported(a manage.Automation) verbatim[AutomationConfig] {
	if a.Available && !a.Enabled && a.Config.Get("initial_state") == nil {
		a.Config = a.Config.With("enabled", wire.Raw("false"))
	}
	return verbatim[AutomationConfig]{wire.Raw(a.Config)}
}

// ImportResult is what an import saved.
type ImportResult struct {
	Created     int                  `json:"created" doc:"How many are new"`
	Replaced    int                  `json:"replaced" doc:"How many the home had before"`
	Unchanged   int                  `json:"unchanged" doc:"How many of the replaced said the same already, and were not written"`
	Automations []ImportedAutomation `json:"automations" nullable:"false" doc:"In the order of the file"`
	Skipped     []SkippedAutomation  `json:"skipped" nullable:"false" doc:"What skip_invalid left out, in the order of the file"`
}

// SkippedAutomation is one automation that an import left out.
type SkippedAutomation struct {
	Index   int      `json:"index" doc:"Its place in the file, from 0"`
	Line    int      `json:"line,omitempty" doc:"Where it starts in a YAML file"`
	ID      *string  `json:"id" doc:"Null if it has none, or could not be read"`
	Alias   *string  `json:"alias" doc:"Null if it has none, or could not be read"`
	Details []Detail `json:"details" nullable:"false" doc:"Why it was left out"`
}

// ImportedAutomation is one automation that an import saved.
type ImportedAutomation struct {
	ID        string `json:"id"`
	EntityID  string `json:"entity_id"`
	Alias     string `json:"alias"`
	Enabled   bool   `json:"enabled"`
	Replaced  bool   `json:"replaced"`
	Unchanged bool   `json:"unchanged"`
}

func describeImport(op *huma.Operation, schemas huma.Registry) {
	content := contentOf[[]verbatim[AutomationConfig]](schemas, server.JSONType)
	maps.Copy(content, contentOf[string](schemas, mimeYAML))
	op.RequestBody = &huma.RequestBody{Required: true, Content: content}
	op.Parameters = []*huma.Param{
		queryParam("replace", huma.TypeBoolean, "Let an automation take the place of one with the same id. Otherwise that is a fault"),
		queryParam("skip_invalid", huma.TypeBoolean, "Import the automations that have no fault, and list the others under skipped"),
	}
}

func (h *handlers) importAutomations(r request) (result ImportResult, _ error) {
	query := r.http.URL.Query()
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if name != "replace" && name != "skip_invalid" {
			return result, invalid([]Detail{{name, "there is no such field", problem.FieldUnknown}})
		}
		if value := query.Get(name); value != "true" && value != "false" {
			return result, invalid([]Detail{{name, "must be true or false", problem.FieldInvalid}})
		}
	}
	file, err := readBody(r.http)
	if err != nil {
		return result, err
	}
	imported, err := h.Manager.ImportAutomations(r.ctx, r.caller, file, manage.ImportOptions{
		Replace: query.Get("replace") == "true", SkipInvalid: query.Get("skip_invalid") == "true",
	})
	result.Automations = each(imported.Saved, func(a manage.Imported) ImportedAutomation {
		if a.Replaced {
			result.Replaced++
		}
		if a.Unchanged {
			result.Unchanged++
		}
		return ImportedAutomation{a.ID, a.EntityID, a.Name, a.Enabled, a.Replaced, a.Unchanged}
	})
	result.Created = len(imported.Saved) - result.Replaced
	result.Skipped = each(imported.Skipped, func(s manage.Skipped) SkippedAutomation {
		return SkippedAutomation{s.Index, s.Line, orNull(s.ID), orNull(s.Alias), showDetails(policy.Details(s.Faults, problem.FieldInvalid))}
	})
	return result, err
}
