package api

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"latchkey/internal/server"
)

func readBody(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		return nil, malformed("The request body did not arrive whole.")
	}
	return body, err
}

// checkBody reads the body, and refuses what is not one JSON value. That includes a repeated name,
// which would quietly drop one of two "deny" lists. Any Content-Type will do,
// as on Home Assistant's own API.
func checkBody(r *http.Request) ([]byte, error) {
	if r.ContentLength == 0 {
		return nil, nil
	}
	body, err := readBody(r)
	if err != nil {
		return nil, err
	}
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\uFEFF")))
	if len(body) > 0 {
		if err := json.Unmarshal(body, new(jsontext.Value)); err != nil {
			return nil, malformed("The request body is not valid JSON: " + strings.TrimPrefix(err.Error(), "jsontext: "))
		}
	}
	r.Header.Set("Content-Type", server.JSONType)
	return body, nil
}
