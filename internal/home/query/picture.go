package home

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"latchkey/internal/home/internal/hass"
	"latchkey/internal/policy"
)

// Picture is a still.
type Picture struct {
	ContentType string
	Bytes       []byte
}

// Picture returns what a camera, an image or a media player shows now. The
// query may give a camera's width and height.
func (h *Home) Picture(ctx context.Context, c policy.Caller, domain, text string, query url.Values) (Picture, error) {
	id, err := h.entityOf(c, "read_picture", domain, text)
	if err != nil {
		return Picture{}, err
	}
	reply, err := h.accepted(c)(h.mirror.Core().DoPicture(ctx, hass.Request{
		Method: http.MethodGet, Path: domain + "_proxy/" + id, Query: pick(query, "width height"),
	}))
	// The bytes come from a device or the internet, and must not pass for a page of ours.
	if !strings.HasPrefix(reply.ContentType, "image/") {
		reply.ContentType = "application/octet-stream"
	}
	return Picture{reply.ContentType, reply.Body}, err
}
