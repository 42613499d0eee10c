package haapi

import (
	"cmp"
	"errors"
	"io"
	"net/http"

	"latchkey/internal/home/call"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

var relayedMethods = []string{http.MethodGet, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete}

// addEndpoints takes every method under each prefix, so that home refuses, and records, those that are not listed.
func (d *door) addEndpoints(rest *server.Door, endpoints []policy.Endpoint) {
	relay := func(w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		return d.relay(w, r, caller, endpoints)
	}
	added := map[string]bool{}
	for _, endpoint := range endpoints {
		if added[endpoint.Prefix] {
			continue
		}
		added[endpoint.Prefix] = true
		for _, method := range relayedMethods {
			rest.Handle(method, endpoint.Prefix, server.Public.Rationed(), relay)
			rest.Handle(method, endpoint.Prefix+"/*", server.Public.Rationed(), relay)
		}
	}
}

func (d *door) relay(w http.ResponseWriter, r *http.Request, caller policy.Caller, endpoints []policy.Endpoint) error {
	body, err := io.ReadAll(r.Body)
	if pass := server.PassOf(r); err == nil && pass != nil {
		caller, err = pass.Recheck()
	}
	if err != nil {
		return err
	}
	reply, err := d.calls.Relay(r.Context(), caller, endpoints, call.Relayed{
		Method: r.Method, Path: r.URL.Path, Query: r.URL.Query(), ContentType: r.Header.Get("Content-Type"), Body: body,
	})
	if refusal, ok := errors.AsType[*policy.Refusal](err); ok && refusal.Code == policy.CodeNotGranted && caller.Source == policy.SourceAnonymous {
		return server.Unauthenticated(server.CodeMissingCredential, refusal.Message)
	}
	if err != nil {
		return err
	}
	// Whatever Core sent must not run as a page of this origin.
	w.Header().Set("Content-Security-Policy", "sandbox; default-src 'none'")
	return server.Send(w, reply.Status, cmp.Or(reply.ContentType, "application/octet-stream"), reply.Body)
}
