package mcp

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/modelcontextprotocol/go-sdk/jsonrpc"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

const (
	internalError = "Something went wrong. Latchkey's log has the cause."
	// codeTurnedAway is in the range that JSON-RPC leaves to servers. The HTTP status says why.
	codeTurnedAway = -32000
)

// renderError answers a request that reached no tool.
func (d *door) renderError(w http.ResponseWriter, r *http.Request, err error) {
	var status int
	failure := &jsonrpc.Error{Code: codeTurnedAway, Message: err.Error()}
	if malformed, ok := errors.AsType[*jsonrpc.Error](err); ok {
		status, failure = http.StatusBadRequest, malformed
	} else if _, ok := errors.AsType[*server.Unauthenticated](err); ok {
		status = http.StatusUnauthorized
		d.offerSignIn(w, r)
	} else if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		if status = http.StatusForbidden; refusal.Code == policy.CodeMissingScope {
			w.Header().Set("WWW-Authenticate", fmt.Sprintf(`Bearer error="insufficient_scope", scope=%q`, refusal.Missing.Value))
			d.offerSignIn(w, r)
		}
	} else if _, ok := errors.AsType[*server.RateLimited](err); ok {
		status = http.StatusTooManyRequests
	} else if _, ok := errors.AsType[*server.Unavailable](err); ok {
		status = http.StatusServiceUnavailable
	} else if plain, ok := errors.AsType[*server.StatusError](err); ok {
		status, failure.Message = plain.Code, plain.Message
	} else {
		d.logger.Debug("an MCP request did not arrive whole", "error", err)
		status, failure.Message = http.StatusBadRequest, "The request did not arrive whole."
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

// problem is a tool's failure. It is JSON like any result, since Core's words may quote the home.
type problem struct {
	Code    string `json:"error"`
	Message string `json:"message"`
	// Hint says what the agent or its user can do about it.
	Hint string `json:"hint,omitempty"`
}

func (p *problem) Error() string { return asData(p) }

const searchHint = "find_entities lists what this key can see. The key's owner can add more to its grant."

func (d *door) problemOf(err error) *problem {
	if known, ok := errors.AsType[*problem](err); ok {
		return known
	}
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok {
		return &problem{"refused", refusal.Message, hintFor(refusal)}
	}
	if invalid, ok := errors.AsType[*policy.Invalid](err); ok {
		return &problem{Code: "invalid", Message: invalid.Message}
	}
	if refused, ok := errors.AsType[*homeerr.CoreError](err); ok {
		return &problem{"failed", shorten(refused.Message), "Home Assistant said this. list_actions gives the fields and their values."}
	}
	switch {
	case errors.Is(err, homeerr.ErrNotFound):
		return &problem{"not_found", "That entity does not exist or is outside this key's grant.", searchHint}
	case errors.Is(err, policy.ErrNoSuchService):
		return &problem{"not_found", "There is no such action.", "list_actions gives an entity's actions."}
	case errors.Is(err, homeerr.ErrNotReadOnly):
		return &problem{"invalid", "This tool takes only actions that list_actions marks read_only.", "Others need perform_action and the scope devices:write."}
	case errors.Is(err, homeerr.ErrTooLarge):
		return &problem{Code: "too_large", Message: "The request or its reply is too large. Ask for less."}
	case errors.Is(err, homeerr.ErrUnrecorded):
		return &problem{Code: "unavailable", Message: "Nothing was done, because Latchkey cannot write its audit log."}
	case errors.Is(err, homeerr.ErrUnavailable), errors.Is(err, context.Canceled), errors.Is(err, context.DeadlineExceeded):
		return &problem{"unavailable", "Home Assistant is not answering.", "Try again shortly. Before you repeat an action, read whether it took effect."}
	}
	d.logger.Error("an MCP tool failed", "error", err)
	return &problem{Code: "internal", Message: internalError}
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
