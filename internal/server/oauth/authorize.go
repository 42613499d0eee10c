package oauth

import (
	"errors"
	"fmt"
	"html"
	"net/http"

	"latchkey/internal/identity/consent"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

const refusalPage = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>Latchkey</title>
<main>
<h1>This app cannot ask for a key</h1>
<p>%s (<code>%s</code>)</p>
<p>The app has been given nothing. %s</p>
</main>
</html>
`

// authorize sends the browser to the panel, and by itself to nowhere else. Anyone
// can be a client, so even a verified redirect URI would make it an open redirector.
func (d door) authorize(w http.ResponseWriter, r *http.Request, _ policy.Caller) error {
	request, err := d.Consent.Check(r.Context(), d.Issuer(r), r.URL.RawQuery)
	if refused, ok := errors.AsType[*consent.Error](err); ok {
		var link string
		if refused.Return != "" {
			link = fmt.Sprintf(`<a href="%s">Go back to the app</a>`, html.EscapeString(refused.Return))
		}
		return server.Send(w, http.StatusBadRequest, server.HTMLType, fmt.Appendf(nil, refusalPage, html.EscapeString(refused.Description), refused.Code, link))
	}
	if err != nil {
		return err
	}
	return server.Redirect(w, http.StatusFound, server.IngressPath(r)+"/consent?request="+request.Encoded)
}
