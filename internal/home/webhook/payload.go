package webhook

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/url"
	"strings"
	"unicode/utf8"

	"latchkey/internal/wire"
)

// MaxPayloadBytes bounds a body as it is passed on, so without a form's files.
const MaxPayloadBytes = 400 << 10

// ErrTooLarge says that a body is over [MaxPayloadBytes].
var ErrTooLarge = fmt.Errorf("a webhook's body may be %d KiB, not counting the files of a form", MaxPayloadBytes>>10)

const formType = "application/x-www-form-urlencoded"

// Payload is what a call carries, parsed and written again.
type Payload struct{ ContentType, Body, Query string }

// Size is roughly the memory that p takes.
func (p Payload) Size() int { return len(p.Body) + len(p.Query) }

// Rebuild returns a call's body and query as Core reads them: JSON for
// trigger.json, the text fields of a form for trigger.data, or else plain text.
func Rebuild(contentType string, body []byte, query string) (Payload, error) {
	p := Payload{Query: rebuildForm(query)}
	mediaType, parameters, _ := mime.ParseMediaType(contentType)
	isJSON := strings.Contains(strings.ToLower(contentType), "json")
	var err error
	if isJSON || strings.HasPrefix(mediaType, "text/") {
		if body, err = wire.ToUTF8(body, contentType); err != nil {
			return p, err
		}
	}
	switch {
	case isJSON:
		p.ContentType = "application/json"
		p.Body, err = rebuildJSON(bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF"))))
	case mediaType == formType:
		p.ContentType, p.Body = formType, rebuildForm(string(body))
	case mediaType == "multipart/form-data":
		p.ContentType = formType
		p.Body, err = textFields(multipart.NewReader(bytes.NewReader(body), parameters["boundary"]))
	case utf8.Valid(body):
		p.ContentType, p.Body = "text/plain", string(body)
	default:
		err = errors.New("it must be JSON, a form or UTF-8 text")
	}
	if err == nil && p.Size() > MaxPayloadBytes {
		err = ErrTooLarge
	}
	return p, err
}

func rebuildJSON(body []byte) (string, error) {
	if len(body) == 0 {
		return "", nil
	}
	if _, err := wire.DecodeInput(body); err != nil {
		return "", fmt.Errorf("it is not valid JSON: %w", err)
	}
	compact := wire.Raw(body).Clone()
	err := compact.Compact()
	return string(compact), err
}

// rebuildForm keeps the fields' order, and like Core takes a stray % or ; for itself.
func rebuildForm(encoded string) string {
	var f form
	unescape := func(text string) string {
		if plain, err := url.QueryUnescape(text); err == nil {
			return plain
		}
		return strings.ReplaceAll(text, "+", " ")
	}
	for field := range strings.SplitSeq(strings.TrimRight(encoded, "\r\n"), "&") {
		if name, value, _ := strings.Cut(field, "="); field != "" {
			f.add(unescape(name), unescape(value))
		}
	}
	return f.String()
}

// textFields leaves out files, which no template can read.
func textFields(parts *multipart.Reader) (string, error) {
	var f form
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // A form that is cut short gives an error that wraps it.
			return f.String(), nil
		}
		var value []byte
		if err == nil && part.FileName() == "" {
			value, err = io.ReadAll(part)
			f.add(part.FormName(), string(value))
		}
		if err != nil {
			return "", errors.New("it is not a whole multipart form")
		}
	}
}

type form struct{ strings.Builder }

func (f *form) add(name, value string) {
	if f.Len() > 0 {
		f.WriteByte('&')
	}
	f.WriteString(url.QueryEscape(name) + "=" + url.QueryEscape(value))
}
