package demo

import (
	"net/http"
	"slices"
)

const storedTraces = 5

func (h *Home) handleWebhook(r *invocation) (any, *failure) {
	called := trigger{webhookID: textOf(r.args["webhook_id"])}
	for _, e := range slices.Collect(h.entities.all()) {
		if e.automation != nil && e.value == on && h.live(e) && slices.Contains(e.automation.triggers, called) {
			h.soon(func() { h.runAutomation(e, "webhook", byNobody()) })
		}
	}
	return object{"body": nil, "status": http.StatusOK, "headers": object{"Content-Type": "application/octet-stream"}}, nil
}

// noteRun keeps the trace of a run that has just ended.
func (h *Home) noteRun(e *entity, runID, source, lastStep, execution string, failed *failure) {
	a := e.automation
	if a == nil {
		return
	}
	now := isoTime(h.now())
	trace := object{
		"domain": "automation", "item_id": a.id, "run_id": runID, "state": "stopped", "script_execution": execution,
		"timestamp": object{"start": now, "finish": now}, "trigger": orNull(source), "last_step": lastStep,
	}
	if failed != nil {
		trace["script_execution"], trace["error"] = "error", failed.message
	}
	a.traces = append(a.traces[max(0, len(a.traces)+1-storedTraces):], trace)
}

func (h *Home) listTraces(r *invocation) (any, *failure) {
	traces := []object{}
	for e := range h.entities.all() {
		if a := e.automation; a != nil && r.args["domain"] == "automation" && (r.args["item_id"] == nil || r.args["item_id"] == a.id) {
			traces = append(traces, a.traces...)
		}
	}
	return traces, nil
}
