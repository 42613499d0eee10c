package oauth

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"latchkey/internal/identity/consent"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

type tokenReply struct {
	AccessToken  string `json:"access_token"`
	TokenType    string `json:"token_type"`
	RefreshToken string `json:"refresh_token,omitempty"`
	ExpiresIn    int    `json:"expires_in"`
	Scope        string `json:"scope,omitempty"`
	Provider     string `json:"ha_auth_provider,omitempty"`
}

func (d door) token(w http.ResponseWriter, r *http.Request, from policy.Caller) error {
	form, err := readForm(r)
	if err != nil {
		return err
	}
	if form.Get("action") == "revoke" {
		return d.revoke(w, r, from)
	}
	if d.Off {
		return consent.ErrOff
	}
	// Some libraries name even a public client by Basic authentication.
	if user, _, ok := r.BasicAuth(); ok && !form.Has("client_id") {
		id, _ := url.QueryUnescape(user) // What cannot be read is no client's id.
		form.Set("client_id", id)
	}
	keys, err := d.Consent.Exchange(r.Context(), from, d.Issuer(r), form)
	if err != nil {
		return err
	}
	reply := tokenReply{AccessToken: keys.Wire, TokenType: "Bearer", RefreshToken: keys.Refresh, ExpiresIn: max(1, int(keys.Life.Seconds()))}
	if keys.Registered {
		reply.Scope = strings.Join(keys.Token.HeldScopes().Names(), " ")
	} else if keys.Refresh != "" {
		reply.Provider = "homeassistant"
	}
	w.Header().Set("Pragma", "no-cache")
	return server.SendJSON(w, r, http.StatusOK, reply)
}

// revoke answers the same whether or not it knew the token.
func (d door) revoke(w http.ResponseWriter, r *http.Request, from policy.Caller) error {
	form, err := readForm(r)
	if err != nil {
		return err
	}
	if err := d.Consent.Revoke(r.Context(), from, form.Get("token")); err != nil {
		return err
	}
	return server.SendStatus(w, http.StatusOK)
}

// readForm also takes multipart, which Home Assistant's own client sends. It
// leaves out the query, where a secret would reach logs. It may be called again.
func readForm(r *http.Request) (url.Values, error) {
	if err := r.ParseForm(); err != nil {
		return nil, unreadable(err)
	}
	// No body is larger than the memory allowed here, so nothing goes to the disk.
	if err := r.ParseMultipartForm(maxBodyBytes); err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return nil, unreadable(err)
	}
	for name, values := range r.PostForm {
		if len(values) > 1 && name != "resource" {
			return nil, &consent.Error{Code: consent.InvalidRequest, Description: "A parameter is repeated."}
		}
	}
	return r.PostForm, nil
}
