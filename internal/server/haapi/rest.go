package haapi

import (
	"errors"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
	"latchkey/internal/wire"
)

const plainText = "text/plain; charset=utf-8"

func sendJSON(c echo.Context, status int, body wire.Raw) error {
	return sendBody(c, status, echo.MIMEApplicationJSON, body)
}

func sendBody(c echo.Context, status int, contentType string, body []byte) error {
	announceBody(c, contentType, len(body))
	c.Response().WriteHeader(status)
	_, err := c.Response().Write(body)
	return err
}

// announceBody also sets a deadline, or a client that stops reading would keep a large reply in memory.
func announceBody(c echo.Context, contentType string, length int) {
	header, values := c.Response().Header(), []string{contentType, strconv.Itoa(length)}
	header[echo.HeaderContentType], header[echo.HeaderContentLength] = values[:1:1], values[1:]
	_ = http.NewResponseController(c.Response()).SetWriteDeadline(stream.WriteDeadline(length))
}

func sendMessage(c echo.Context, status int, message string) error {
	return sendJSON(c, status, wire.Marshal(map[string]string{"message": message}))
}

// answer returns a function that sends what a method of home returned.
func answer(c echo.Context) func(wire.Raw, error) error {
	return func(body wire.Raw, err error) error {
		if err != nil {
			return err
		}
		return sendJSON(c, http.StatusOK, body)
	}
}

// param returns a path parameter, which Echo leaves escaped when the path has an unusual escape.
func param(c echo.Context, name string) string {
	value := c.Param(name)
	if c.Request().URL.RawPath != "" {
		if plain, err := url.PathUnescape(value); err == nil {
			return plain
		}
	}
	return value
}

// readObject reads a body of any content type. It is nil when empty. The caller
// is looked up anew, since a client can take its time over a body.
func readObject(c echo.Context) (map[string]any, policy.Caller, error) {
	body, err := io.ReadAll(c.Request().Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		err = policy.Invalidf("The request's body did not arrive whole.")
	}
	if err != nil {
		return nil, policy.Caller{}, err
	}
	caller, err := server.PassOf(c).Recheck()
	if err != nil || len(body) == 0 {
		return nil, caller, err
	}
	if body, err = wire.ToUTF8(body, c.Request().Header.Get(echo.HeaderContentType)); err != nil {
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

func (d *door) status(c echo.Context, _ policy.Caller) error {
	if _, err := d.home.Version(); err != nil {
		return err
	}
	return sendMessage(c, http.StatusOK, "API running.")
}

func (d *door) config(c echo.Context, caller policy.Caller) error {
	return answer(c)(d.home.Config(caller))
}

func (d *door) components(c echo.Context, caller policy.Caller) error {
	config, err := d.home.Config(caller)
	return answer(c)(wire.Member(config, "components"), err)
}

func (d *door) coreState(c echo.Context, caller policy.Caller) error {
	return answer(c)(d.home.CoreState(c.Request().Context(), caller))
}
