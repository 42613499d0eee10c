// Package panel serves the single-page app. Its files hold nothing private, so
// they need no credential; all that the app shows comes through the API.
package panel

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Under ingress the app shares Home Assistant's origin, and a script in it would
// hold the viewer's account. Trusted Types stop any text from becoming markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; " +
	"connect-src 'self'; base-uri 'self'; form-action 'self'; frame-ancestors 'self'; require-trusted-types-for 'script'"

const (
	assetsDir = "assets"
	rootBase  = `<base href="/"`
	demoMark  = `<meta name="latchkey-demo" />`
)

type door struct {
	index  []byte
	assets map[string]*asset
}

// Register serves a build, which has index.html and assets/ at its top. It also
// takes over the paths that no other door claims. Only in a demo does the app
// take a sign-in from a link.
func Register(s *server.Server, build fs.FS, demo bool) error {
	index, err := fs.ReadFile(build, "index.html")
	if err != nil {
		return fmt.Errorf("read the panel: %w", err)
	}
	if !bytes.Contains(index, []byte(rootBase)) {
		return errors.New("the panel's index.html has no <base>")
	}
	if demo {
		index = bytes.Replace(index, []byte(rootBase), []byte(demoMark+rootBase), 1)
	}
	assets, err := listAssets(build)
	if err != nil {
		return fmt.Errorf("read the panel: %w", err)
	}
	d := &door{index: index, assets: assets}

	routes := s.Door("panel", d.renderError)
	routes.Fallback("/")
	for _, method := range []string{http.MethodGet, http.MethodHead} {
		routes.Handle(method, "/", server.Unguarded, d.page)
		routes.Handle(method, "/"+assetsDir+"/:name", server.Unguarded, d.asset)
	}
	return nil
}

// page keeps the server's no-store: it is tiny, and names the assets of this build.
func (d *door) page(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	w.Header().Set("Content-Security-Policy", contentPolicy)
	// An ingress path has no character that HTML would need escaped.
	base := `<base href="` + server.IngressPath(r) + `/"`
	return server.Send(w, http.StatusOK, server.HTMLType, bytes.Replace(d.index, []byte(rootBase), []byte(base), 1))
}

func (d *door) asset(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	file, ok := d.assets[server.RawPathValue(r, "name")]
	if !ok {
		return server.ErrNoRoute
	}
	return file.serve(w, r)
}

// renderError lets the app answer for its own pages, which only it knows.
func (d *door) renderError(w http.ResponseWriter, r *http.Request, err error) {
	if errors.Is(err, server.ErrNoRoute) && wantsPage(r) {
		_ = d.page(w, r, policy.Caller{})
		return
	}
	server.RenderPlainError(w, r, err)
}

// wantsPage tells a page from a missing file. A page's path may hold a dot too, as a username does.
func wantsPage(r *http.Request) bool {
	first, _, _ := strings.Cut(strings.TrimLeft(r.URL.Path, "/"), "/")
	if r.Method != http.MethodGet && r.Method != http.MethodHead || first == assetsDir || strings.Contains(first, ".") {
		return false
	}
	return !strings.Contains(r.URL.Path, ".") || strings.Contains(r.Header.Get("Accept"), "text/html")
}
