package api

import (
	"bytes"
	"compress/gzip"
	"embed"
	"fmt"
	"hash/crc32"
	"io"
	"net/http"
	"path"

	swaggerui "github.com/swaggest/swgui/v5/static"

	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/panel"
)

//go:embed swagger/page.html swagger/page.js swagger/page.css
var swaggerPageFiles embed.FS

// swaggerPolicy allows no inline script, as under ingress the page shares Home Assistant's origin.
const swaggerPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'self'"

// SwaggerConfig is what Swagger UI tells its user about their tokens.
type SwaggerConfig struct {
	Tokens             []Token `json:"tokens" nullable:"false" doc:"The caller's tokens that work now"`
	SecretsRetrievable bool    `json:"secrets_retrievable" doc:"Always false: only a hash of each secret is kept"`
	Message            string  `json:"message"`
}

func (h *handlers) swaggerConfig(r request, _ *struct{}) (*reply[SwaggerConfig], error) {
	tokens, err := h.Tokens.List(r.caller)
	if err != nil {
		return nil, err
	}
	config := SwaggerConfig{
		Tokens:  []Token{},
		Message: "A token's secret cannot be shown again. Paste one under Authorize, or make a one-hour token.",
	}
	for _, t := range tokens {
		if t.Status == token.Active {
			config.Tokens = append(config.Tokens, ShowToken(t))
		}
	}
	return &reply[SwaggerConfig]{config}, nil
}

func swaggerPage(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
	page, err := swaggerPageFiles.ReadFile("swagger/page.html")
	if err != nil {
		return err
	}
	w.Header().Set("Content-Security-Policy", swaggerPolicy)
	return server.Send(w, http.StatusOK, server.HTMLType, page)
}

func swaggerFile(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	var content []byte
	var err error
	name, header := server.RawPathValue(r, "*"), w.Header()
	switch name {
	case "":
		// Relative, so that it holds under a proxy's prefix.
		return server.Redirect(w, http.StatusFound, "../docs")
	case "page.js", "page.css":
		content, err = swaggerPageFiles.ReadFile("swagger/" + name)
	case "swagger-ui-bundle.js", "swagger-ui.css":
		content, err = swaggerui.FS.ReadFile(name + ".gz")
		header.Set("Vary", "Accept-Encoding")
		if panel.AcceptsGzip(r) {
			header.Set("Content-Encoding", "gzip")
		} else if err == nil {
			content, err = gunzip(content)
		}
	default:
		return server.ErrNoRoute
	}
	if err != nil {
		return err
	}
	tag := fmt.Sprintf(`"%08x"`, crc32.ChecksumIEEE(content))
	header.Set("Cache-Control", "no-cache")
	header.Set("ETag", tag)
	if r.Header.Get("If-None-Match") == tag {
		return server.SendStatus(w, http.StatusNotModified)
	}
	mediaType := map[string]string{".js": "text/javascript", ".css": "text/css"}[path.Ext(name)]
	return server.Send(w, http.StatusOK, mediaType+"; charset=utf-8", content)
}

func gunzip(packed []byte) ([]byte, error) {
	reader, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(reader)
}
