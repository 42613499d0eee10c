package haapi

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/labstack/echo/v4"

	"latchkey/internal/home"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
)

// The time between the stills of a stream. The least is Core's too, and the default.
const minFrameInterval, maxFrameInterval = 500 * time.Millisecond, time.Hour

func (d *door) picture(domain string) server.Handler {
	return func(c echo.Context, caller policy.Caller) error {
		picture, err := d.home.Picture(c.Request().Context(), caller, domain, param(c, "id"), c.QueryParams())
		if err != nil {
			return plainly(http.StatusNotFound, err)
		}
		return sendBody(c, http.StatusOK, picture.ContentType, picture.Bytes)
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
		ctx, end := context.WithCancelCause(c.Request().Context())
		defer end(nil)
		stream.Watch(ctx, end, d.server, server.PassOf(c), func(policy.Caller) {})
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		access := d.accessOf(server.PassOf(c))
		var last []byte
		for {
			caller.Access = access()
			picture, err := d.home.Picture(ctx, caller, domain, param(c, "id"), c.QueryParams())
			if err != nil {
				return plainly(http.StatusNotFound, err)
			}
			if first := !c.Response().Committed; first || !bytes.Equal(picture.Bytes, last) {
				contentType, frames := streamFrames(domain, picture, first)
				c.Response().Header().Set(echo.HeaderContentType, contentType)
				if err := stream.WriteNow(ctx, c.Response(), frames); err != nil {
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

// streamFrames encodes a still as Core's stream for that domain does. Chrome shows
// a frame only when the next has come, so one that may stay for long is sent twice.
func streamFrames(domain string, picture home.Picture, first bool) (contentType string, frames []byte) {
	const multipart = "multipart/x-mixed-replace; boundary="
	part := fmt.Appendf(nil, "Content-Type: %s\r\nContent-Length: %d\r\n\r\n%s", picture.ContentType, len(picture.Bytes), picture.Bytes)
	if domain == "image" {
		return multipart + "frame-boundary", bytes.Repeat(fmt.Appendf(nil, "\r\n--frame-boundary\r\n%s", part), 2)
	}
	if frames = fmt.Appendf(nil, "--frameboundary\r\n%s\r\n", part); first {
		frames = bytes.Repeat(frames, 2)
	}
	return multipart + "--frameboundary", frames
}

func frameInterval(text string) (time.Duration, bool) {
	if text == "" {
		return minFrameInterval, true
	}
	seconds, err := strconv.ParseFloat(text, 64)
	inRange := err == nil && seconds >= minFrameInterval.Seconds() && seconds <= maxFrameInterval.Seconds()
	return time.Duration(seconds * float64(time.Second)), inRange
}
