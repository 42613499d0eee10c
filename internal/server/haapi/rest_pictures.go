package haapi

import (
	"bytes"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// The time between the stills of a stream. The least is Core's too, and the default.
const minFrameInterval, maxFrameInterval = 500 * time.Millisecond, time.Hour

func (d *door) picture(domain string) server.Handler {
	return func(c echo.Context, caller policy.Caller) error {
		picture, err := d.home.Picture(c.Request().Context(), caller, domain, param(c, "id"), c.QueryParams())
		if err != nil {
			return plainly(http.StatusNotFound, err)
		}
		return c.Blob(http.StatusOK, picture.ContentType, picture.Bytes)
	}
}

// pictureStream makes a stream of stills, since the Supervisor's proxy cannot
// pass Core's own. The grant is checked again for each frame.
func (d *door) pictureStream(domain string) server.Handler {
	return func(c echo.Context, caller policy.Caller) error {
		interval, ok := frameInterval(c.QueryParam("interval"))
		if !ok {
			return echo.ErrBadRequest
		}
		ctx, cancel := d.streamContext(c, func() {})
		defer cancel()
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		access := d.accessOf(server.PassOf(c))
		c.Response().Header().Set(echo.HeaderContentType, "multipart/x-mixed-replace; boundary=--frameboundary")
		var last []byte
		for {
			caller.Access = access()
			picture, err := d.home.Picture(ctx, caller, domain, param(c, "id"), c.QueryParams())
			if err != nil {
				c.Response().Header().Del(echo.HeaderContentType)
				return plainly(http.StatusNotFound, err)
			}
			if !c.Response().Committed || !bytes.Equal(picture.Bytes, last) {
				frame := fmt.Appendf(nil, "--frameboundary\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n%s\r\n",
					picture.ContentType, len(picture.Bytes), picture.Bytes)
				// Chrome shows a frame only when the next one has come.
				if !c.Response().Committed {
					frame = append(frame, frame...)
				}
				if err := writeNow(c, frame); err != nil {
					return err
				}
				last = picture.Bytes
			}
			select {
			case <-ticker.C:
			case <-ctx.Done():
				return nil
			}
		}
	}
}

func frameInterval(text string) (time.Duration, bool) {
	if text == "" {
		return minFrameInterval, true
	}
	seconds, err := strconv.ParseFloat(text, 64)
	inRange := err == nil && seconds >= minFrameInterval.Seconds() && seconds <= maxFrameInterval.Seconds()
	return time.Duration(seconds * float64(time.Second)), inRange
}
