package oauth

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"

	"latchkey/internal/identity/consent"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// clientMetadata is the part of RFC 7591 that Latchkey keeps. Other fields are ignored, as it says.
type clientMetadata struct {
	Name          string   `json:"client_name,omitempty"`
	Website       string   `json:"client_uri,omitempty"`
	RedirectURIs  []string `json:"redirect_uris"`
	GrantTypes    []string `json:"grant_types"`
	ResponseTypes []string `json:"response_types"`
	AuthMethod    string   `json:"token_endpoint_auth_method"`
}

type registration struct {
	ID       string `json:"client_id"`
	IssuedAt int64  `json:"client_id_issued_at"`
	clientMetadata
}

// register makes every client a public one, whatever it asks for: a secret that anyone can get proves nothing.
func (d door) register(w http.ResponseWriter, r *http.Request, from policy.Caller) error {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return unreadable(err)
	}
	var asked clientMetadata
	if json.Unmarshal(body, &asked) != nil {
		return &consent.Error{Code: consent.InvalidClientMetadata, Description: "The body is not a JSON object of client metadata."}
	}
	lacks := func(list []string, needed string) bool { return len(list) > 0 && !slices.Contains(list, needed) }
	if lacks(asked.GrantTypes, "authorization_code") || lacks(asked.ResponseTypes, "code") {
		return &consent.Error{Code: consent.InvalidClientMetadata, Description: "The only flow is that of the authorization code."}
	}
	client, err := d.Consent.Register(r.Context(), from, consent.Client{Name: asked.Name, Website: asked.Website, RedirectURIs: asked.RedirectURIs})
	if err != nil {
		return err
	}
	return server.SendJSON(w, r, http.StatusCreated, registration{
		client.ID, client.RegisteredAt.Unix(),
		clientMetadata{client.Name, client.Website, client.RedirectURIs, grantTypes, responseTypes, authMethod},
	})
}
