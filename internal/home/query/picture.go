package query

import (
	"context"
	"net/url"
	"strings"

	"latchkey/internal/policy"
)

// Picture is a still.
type Picture struct {
	ContentType string
	Bytes       []byte
}

// Picture returns what a camera, an image or a media player shows now. The
// query may give a camera's width and height.
func (r *Reader) Picture(ctx context.Context, c policy.Caller, domain, text string, query url.Values) (Picture, error) {
	id, err := r.guard.EntityOf(c, "read_picture", domain, text)
	if err != nil {
		return Picture{}, err
	}
	size := url.Values{}
	for _, name := range []string{"width", "height"} {
		if query.Has(name) {
			size.Set(name, query.Get(name))
		}
	}
	reply, err := r.guard.GetPicture(ctx, c, domain+"_proxy/"+id, size)
	// The bytes come from a device or the internet, and must not pass for a page of ours.
	if !strings.HasPrefix(reply.ContentType, "image/") {
		reply.ContentType = "application/octet-stream"
	}
	return Picture{reply.ContentType, reply.Body}, err
}
