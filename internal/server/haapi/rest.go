package haapi

import (
	"errors"
	"io"
	"net/http"
	"strconv"

	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

const plainText = "text/plain; charset=utf-8"

func sendJSON(w http.ResponseWriter, status int, body wire.Raw) error {
	return sendBody(w, status, server.JSONType, body)
}

func sendBody(w http.ResponseWriter, status int, contentType string, body []byte) error {
	if err := server.Afford(w, len(body)); err != nil {
		return err
	}
	announceBody(w, contentType, len(body))
	w.WriteHeader(status)
	_, err := w.Write(body) //nolint:gosec // Every reply has its type, nosniff and a policy that runs no script.
	return err
}

// announceBody also sets a deadline, or a client that stops reading would keep a large reply in memory.
func announceBody(w http.ResponseWriter, contentType string, length int) {
	header, values := w.Header(), []string{contentType, strconv.Itoa(length)}
	header["Content-Type"], header["Content-Length"] = values[:1:1], values[1:]
	_ = http.NewResponseController(w).SetWriteDeadline(stream.WriteDeadline(length))
}

func sendMessage(w http.ResponseWriter, status int, message string) error {
	return sendJSON(w, status, wire.Marshal(map[string]string{"message": message}))
}

// answer returns a function that sends what a method of home returned.
func answer(w http.ResponseWriter) func(wire.Raw, error) error {
	return func(body wire.Raw, err error) error {
		if err != nil {
			return err
		}
		return sendJSON(w, http.StatusOK, body)
	}
}

// readObject reads a body of any content type. It is nil when empty. The caller
// is looked up anew, since a client can take its time over a body.
func readObject(r *http.Request) (map[string]any, policy.Caller, error) {
	body, err := io.ReadAll(r.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		err = policy.Invalidf("The request's body did not arrive whole.")
	}
	if err != nil {
		return nil, policy.Caller{}, err
	}
	caller, err := server.PassOf(r).Recheck()
	if err != nil || len(body) == 0 {
		return nil, caller, err
	}
	if body, err = wire.ToUTF8(body, r.Header.Get("Content-Type")); err != nil {
		return nil, caller, policy.Invalidf("The body cannot be read: %v.", err)
	}
	value, err := wire.DecodeInput(body)
	if err != nil {
		return nil, caller, invalidJSON(err)
	}
	object, ok := value.(map[string]any)
	if !ok && value != nil {
		return nil, caller, policy.Invalidf("The body must be a JSON object.")
	}
	return object, caller, nil
}

func (d *door) status(w http.ResponseWriter, _ *http.Request, _ policy.Caller) error {
	if _, err := d.reader.Version(); err != nil {
		return err
	}
	return sendMessage(w, http.StatusOK, "API running.")
}

func (d *door) config(w http.ResponseWriter, _ *http.Request, caller policy.Caller) error {
	return answer(w)(d.reader.Config(caller))
}

func (d *door) components(w http.ResponseWriter, _ *http.Request, caller policy.Caller) error {
	config, err := d.reader.Config(caller)
	return answer(w)(wire.Member(config, "components"), err)
}
