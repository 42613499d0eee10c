package mcp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

// codeTurnedAway is in the range that JSON-RPC leaves to servers. The HTTP status says why.
const codeTurnedAway = -32000

// renderError answers a request that reached no tool.
func (d *door) renderError(w http.ResponseWriter, r *http.Request, err error) {
	status := http.StatusBadRequest
	failure, malformed := errors.AsType[*jsonrpc.Error](err)
	if !malformed {
		p := server.Explain(r.Context(), d.logger, err, "route", r.Pattern)
		status, failure = server.StatusOf(p.Kind), &jsonrpc.Error{Code: codeTurnedAway, Message: p.Message}
	}
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok && refusal.Code == policy.CodeMissingScope {
		w.Header().Set("WWW-Authenticate", fmt.Sprintf(`Bearer error="insufficient_scope", scope=%q`, refusal.Missing.Value))
	}
	if w.Header().Get("WWW-Authenticate") != "" {
		d.offerSignIn(w, r)
	}
	_ = server.SendJSON(w, r, status, map[string]any{"jsonrpc": "2.0", "id": nil, "error": failure})
}

// offerSignIn adds to the challenge that the reply already has.
func (d *door) offerSignIn(w http.ResponseWriter, r *http.Request) {
	header, offer := w.Header(), d.signIn(r)
	if offer == "" {
		return
	}
	joint := ", "
	if header.Get("WWW-Authenticate") == "Bearer" {
		joint = " "
	}
	header.Set("WWW-Authenticate", header.Get("WWW-Authenticate")+joint+offer)
}

// toolError is a tool's failure. It is JSON like any result, since Core's words may quote the home.
type toolError struct {
	Code    string `json:"error"`
	Message string `json:"message"`
	// Hint says what the agent or its user can do about it.
	Hint string `json:"hint,omitempty"`
}

func (e *toolError) Error() string { return asData(e) }

const searchHint = "find_entities lists what this key can see. The key's owner can add more to its grant."

// agentWords are for the codes on which an agent needs other advice than a person.
var agentWords = map[string]*toolError{
	homeerr.ErrNotFound.Code:     {"not_found", "That entity does not exist or is outside this key's grant.", searchHint},
	policy.ErrNoSuchService.Code: {"not_found", "There is no such action.", "list_actions gives an entity's actions."},
	homeerr.ErrNotReadOnly.Code:  {"invalid", "This tool takes only actions that list_actions marks read_only.", "Others need perform_action and the scope devices:write."},
	homeerr.ErrTooLarge.Code:     {"too_large", "The request or its reply is too large. Ask for less.", ""},
	homeerr.ErrUnrecorded.Code:   {"unavailable", "Nothing was done, because Latchkey cannot write its audit log.", ""},
	homeerr.ErrUnavailable.Code:  {"unavailable", "Home Assistant is not answering.", "Try again shortly. Before you repeat an action, read whether it took effect."},
}

// kindCodes name a kind to an agent. One that is not here is "failed".
var kindCodes = map[problem.Kind]string{
	problem.Internal: "internal", problem.Malformed: "invalid", problem.Invalid: "invalid", problem.NotFound: "not_found",
	problem.TooLarge: "too_large", problem.Unavailable: "unavailable", problem.Storage: "unavailable",
}

// toolErrorOf is the one place where a tool's error becomes its result.
func (d *door) toolErrorOf(err error) *toolError {
	if own, ok := errors.AsType[*toolError](err); ok {
		return own
	}
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		return &toolError{"refused", refusal.Message, hintFor(refusal)}
	}
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return &toolError{"failed", shorten(refused.Message), "Home Assistant said this. list_actions gives the fields and their values."}
	}
	if problem.Is(err, problem.Internal) && (errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded)) {
		err = homeerr.ErrUnavailable
	}
	p := server.Explain(context.Background(), d.logger, err, "door", "mcp")
	return cmp.Or(agentWords[p.Code], &toolError{Code: cmp.Or(kindCodes[p.Kind], "failed"), Message: p.Message})
}

// hintFor names what is missing only when the message is the whole truth. Otherwise it could tell hidden from missing.
func hintFor(refusal *policy.Refusal) string {
	switch missing := refusal.Missing; {
	case refusal.Cause != "":
		return searchHint
	case missing.Kind == policy.NeedScopes:
		return "The key's owner can give it the scope " + missing.Value + "."
	case missing.Kind != "":
		return fmt.Sprintf("The key's owner can add %s to its %s list.", missing.Value, missing.Kind)
	default:
		return "list_actions gives what this key may do with an entity."
	}
}
