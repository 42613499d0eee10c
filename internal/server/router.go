package server

import (
	"errors"

	"github.com/labstack/echo/v4"
)

// router finds a request's route. It is all that knows Echo.
type router struct{ *echo.Echo }

// newRouter calls unrouted for an unknown path or a wrong method.
func newRouter(unrouted func(*exchange, error)) router {
	e := echo.New()
	e.HTTPErrorHandler = func(err error, c echo.Context) {
		why := ErrNoRoute
		if errors.Is(err, echo.ErrMethodNotAllowed) {
			why = ErrWrongMethod
		}
		unrouted(exchangeFor(c), why)
	}
	return router{e}
}

// add takes a path in which :name stands for one segment, and a final * for the rest.
func (r router) add(method, path string, serve func(*exchange)) {
	r.Add(method, path, func(c echo.Context) error {
		serve(exchangeFor(c))
		return nil
	})
}

func exchangeFor(c echo.Context) *exchange {
	return newExchange(c.Response().Writer, c.Request(), c.Path(), c)
}
