package haapi

import (
	"bytes"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"latchkey/internal/budget"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/server"
	"latchkey/internal/server/stream"
)

// The time between the stills of a stream. The least is Core's too, and the default.
const minFrameInterval, maxFrameInterval = 500 * time.Millisecond, time.Hour

// copiesInFrames is how often streamFrames copies a still.
const copiesInFrames = 4

func picture(domain string) handler {
	return func(d *door, w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		picture, err := d.reader.Picture(r.Context(), caller, domain, server.PathValue(r, "id"), r.URL.Query())
		if err != nil {
			return plainly(http.StatusNotFound, err)
		}
		return sendBody(w, http.StatusOK, picture.ContentType, picture.Bytes)
	}
}

// pictureStream makes a stream of stills, since the Supervisor's proxy cannot
// pass Core's own. The grant is checked again for each frame.
func pictureStream(domain string) handler {
	return func(d *door, w http.ResponseWriter, r *http.Request, caller policy.Caller) error {
		interval, ok := frameInterval(r.URL.Query().Get("interval"))
		if !ok {
			return plainStatus(http.StatusBadRequest)
		}
		ctx := r.Context()
		ticker := time.NewTicker(interval)
		defer ticker.Stop()
		access := d.accessOf(server.PassOf(r))
		stills := budget.Of(ctx).Beside()
		defer stills.Close()
		var last []byte
		for first := true; ; first = false {
			caller.Access = access()
			picture, err := d.reader.Picture(budget.With(ctx, stills), caller, domain, server.PathValue(r, "id"), r.URL.Query())
			if err != nil {
				return plainly(http.StatusNotFound, err)
			}
			if first || !bytes.Equal(picture.Bytes, last) {
				if err := stills.Reserve(copiesInFrames * len(picture.Bytes)); err != nil {
					return err
				}
				contentType, frames := streamFrames(domain, picture, first)
				w.Header().Set("Content-Type", contentType)
				if err := stream.WriteNow(ctx, w, frames); err != nil {
					return err
				}
				last = picture.Bytes
			}
			_ = stills.Set(cap(last))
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
func streamFrames(domain string, picture query.Picture, first bool) (contentType string, frames []byte) {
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
