package api

import (
	"latchkey/internal/home/manage"
)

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

func (h *handlers) reporting(r request) func([]manage.Outcome, error) (*reply[Report], error) {
	return showing(func(outcomes []manage.Outcome) Report { return h.report(r, outcomes) })
}

func (h *handlers) report(r request, outcomes []manage.Outcome) (report Report) {
	report.Results = each(outcomes, func(outcome manage.Outcome) ReportLine {
		if outcome.Err == nil {
			report.Succeeded++
			return ReportLine{ID: outcome.ID, OK: true}
		}
		report.Failed++
		failure := h.failure(r.writer, r.http, outcome.Err)
		return ReportLine{ID: outcome.ID, Code: failure.Code, Message: failure.Message, Details: failure.Details}
	})
	return report
}
