package oauth

import (
	"fmt"
	"net/http"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// offeredScopes are those that an agent has a use for. The person may give fewer or more.
const offeredScopes = policy.DevicesRead | policy.DevicesWrite

// Every client is public, and may refresh.
const authMethod = "none"

var (
	grantTypes    = []string{"authorization_code", "refresh_token"}
	responseTypes = []string{"code"}
)

// MCPChallenge gives the parameter of WWW-Authenticate by which an agent finds this door, or nothing while it is off.
func MCPChallenge(issuer func(*http.Request) string, off bool) func(*http.Request) string {
	return func(r *http.Request) string {
		if off {
			return ""
		}
		return fmt.Sprintf("resource_metadata=%q", issuer(r)+resourcePath+mcpPath)
	}
}

// describeResource follows RFC 9728.
func (d door) describeResource(path string) server.Handler {
	return func(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
		issuer := d.Issuer(r)
		return server.SendJSON(w, r, http.StatusOK, map[string]any{
			"resource":                 issuer + path,
			"resource_name":            "Latchkey",
			"authorization_servers":    []string{issuer},
			"scopes_supported":         offeredScopes.Names(),
			"bearer_methods_supported": []string{"header"},
		})
	}
}

// describeServer follows RFC 8414.
func (d door) describeServer(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	issuer := d.Issuer(r)
	return server.SendJSON(w, r, http.StatusOK, map[string]any{
		"issuer":                           issuer,
		"authorization_endpoint":           issuer + authorizePath,
		"token_endpoint":                   issuer + tokenPath,
		"revocation_endpoint":              issuer + revokePath,
		"registration_endpoint":            issuer + registerPath,
		"scopes_supported":                 offeredScopes.Names(),
		"grant_types_supported":            grantTypes,
		"response_types_supported":         responseTypes,
		"response_modes_supported":         []string{"query"},
		"code_challenge_methods_supported": []string{"S256"},

		"token_endpoint_auth_methods_supported":          []string{authMethod},
		"revocation_endpoint_auth_methods_supported":     []string{authMethod},
		"authorization_response_iss_parameter_supported": true,
		"client_id_metadata_document_supported":          false,
	})
}
