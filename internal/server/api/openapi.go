package api

import (
	"bytes"
	"cmp"
	"encoding/json"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The names of the security schemes.
const (
	bearerScheme = "bearer"
	cookieScheme = "cookie"
	queryScheme  = "query"
)

func newDocument(version string) *huma.OpenAPI {
	return &huma.OpenAPI{
		Info: &huma.Info{
			Title: "Latchkey", Version: version,
			Description: "Scoped keys to Home Assistant. A request is allowed when the caller holds the operation's " +
				"scope and its grant covers the entity. What is outside the grant looks as if it did not exist.",
		},
		Components: &huma.Components{SecuritySchemes: map[string]*huma.SecurityScheme{
			bearerScheme: {Type: "http", Scheme: "bearer", Description: "An API token (`lk_…`), or a session's token."},
			cookieScheme: {
				Type: "apiKey", In: "cookie", Name: server.SessionCookie,
				Description: "Signing in sets it. A write must also send the value of the cookie `" + server.CSRFCookie + "` as `" + server.CSRFHeader + "`.",
			},
			queryScheme: {Type: "apiKey", In: "query", Name: "token", Description: "A Bearer token, for the event stream only."},
		}},
	}
}

// deriveDescription fills in what follows from an operation's id, path and guard.
func deriveDescription(op *huma.Operation, guard server.Guard) {
	op.Summary, op.Tags = sentenceOf(op.OperationID), []string{tagOf(op.Path)}
	if !guard.NeedsCredential() {
		op.Description, op.Security = "Needs no credential.", []map[string][]string{{}}
		if guard != server.Unguarded && guard != server.SameOrigin {
			op.Security = append(op.Security, map[string][]string{bearerScheme: {}}, map[string][]string{cookieScheme: {}})
		}
		return
	}
	scopes := guard.Scopes().Names()
	op.Security = []map[string][]string{{bearerScheme: scopes}, {cookieScheme: scopes}}
	if guard == guard.WithQueryToken() {
		op.Security = append(op.Security, map[string][]string{queryScheme: scopes})
	}
	switch needed := "Needs the scope `" + strings.Join(scopes, "` and `") + "`"; {
	case guard == server.Person:
		op.Description = "Needs a person who has signed in, not an API token."
	case len(scopes) == 0:
		op.Description = "Needs a credential, with any scopes."
	case guard == guard.OrPerson():
		op.Description = needed + ", or a person who has signed in."
	default:
		op.Description = needed + "."
	}
}

func sentenceOf(name string) string {
	words := strings.Split(name, "-")
	for i, word := range words {
		if slices.Contains([]string{"api", "ha", "csrf", "oidc", "ui"}, word) {
			words[i] = strings.ToUpper(word)
		}
	}
	text := strings.Join(words, " ")
	return strings.ToUpper(text[:1]) + text[1:]
}

func tagOf(path string) string {
	group, _, _ := strings.Cut(strings.TrimPrefix(path, prefix+"/"), "/")
	return sentenceOf(group)
}

func contentOf[T any](schemas huma.Registry, mediaTypes ...string) map[string]*huma.MediaType {
	content := map[string]*huma.MediaType{}
	for _, mediaType := range mediaTypes {
		content[mediaType] = &huma.MediaType{Schema: schemas.Schema(reflect.TypeFor[T](), true, "")}
	}
	return content
}

func queryParam(name, kind, description string) *huma.Param {
	return &huma.Param{Name: name, In: "query", Description: description, Schema: &huma.Schema{Type: kind}}
}

func pathParam(name, description string) *huma.Param {
	return &huma.Param{Name: name, In: "path", Required: true, Description: description, Schema: &huma.Schema{Type: huma.TypeString}}
}

// describe returns the OpenAPI document, as JSON.
func describe(operations []*operation, version string) ([]byte, error) {
	document, described := newDocument(version), descriptions()
	api := newHuma(new(adapter), document)
	schemas := document.Components.Schemas
	var tags []string
	for _, o := range operations {
		if o.register == nil {
			continue
		}
		op, said := o.addTo(api), described[cmp.Or(o.original, o).id]
		deriveDescription(op, o.guard)
		if o.original != nil {
			op.Tags, said.text = []string{"Inside a tenant"}, "The caller holds only what their role in this tenant gives. "+said.text
		}
		op.Summary, op.Description = cmp.Or(said.summary, op.Summary), strings.TrimSpace(strings.TrimSpace(said.text)+"\n\n"+op.Description)
		op.Responses["default"] = &huma.Response{Description: "Error", Content: contentOf[Error](schemas, server.JSONType)}
		if o.guard == o.guard.InTenant() {
			describeSlug(op)
		}
		if o.isEdit() {
			describeEdit(op, schemas)
		}
		if o.isOnce {
			describeOnce(op)
		}
		if said.amend != nil {
			said.amend(op, schemas)
		}
		addExample(op, cmp.Or(o.original, o).id)
		tags = append(tags, op.Tags...)
	}
	slices.Sort(tags)
	for _, name := range slices.Compact(tags) {
		document.Tags = append(document.Tags, &huma.Tag{Name: name})
	}
	text, err := json.Marshal(document)
	// The keyword is huma's own, and strict validators refuse it unless it is marked as an extension.
	return bytes.ReplaceAll(text, []byte(`"patternDescription":`), []byte(`"x-pattern-description":`)), err
}

func (h *handlers) serveOpenAPI(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
	text, err := h.openAPI()
	if err != nil {
		return err
	}
	return server.Send(w, http.StatusOK, server.JSONType, text)
}
