package demo

import (
	"bytes"
	"crypto/rand"
	"encoding/hex"
	"hash/crc32"
	"image"
	imagecolor "image/color"
	"image/jpeg"
	"image/png"
	"math"
	"net/http"
	"strings"
	"time"
)

const pictureWidth, pictureHeight = 320, 180

func newMediaToken() string {
	token := make([]byte, 32)
	_, _ = rand.Read(token)
	return hex.EncodeToString(token)
}

// showToken puts a camera's or an image's token in its attributes.
func (e *entity) showToken() {
	if domain := e.domain(); e.token != "" && (domain == "camera" || domain == "image") {
		e.attributes["access_token"] = e.token
		e.attributes["entity_picture"] = "/api/" + domain + "_proxy/" + e.id + "?token=" + e.token
	}
}

// entityIn finds an enabled entity, if it is in the domain.
func (h *Home) entityIn(domain, id string) *entity {
	if e := h.entities.get(id); e != nil && e.domain() == domain && h.live(e) {
		return e
	}
	return nil
}

func (h *Home) pictureOf(domain string) func(*request) reply {
	return func(r *request) reply {
		e := h.entityIn(domain, r.PathValue("id"))
		allowed := r.authorized || e != nil && sameSecret(r.query.Get("token"), e.token)
		switch {
		case domain == "media_player" && !h.newer && !allowed:
			return reply{status: http.StatusUnauthorized}
		case domain == "media_player" && !h.newer && e == nil:
			return reply{status: http.StatusNotFound}
		case domain == "media_player" && e == nil && !allowed:
			return plainError(http.StatusUnauthorized)
		case e == nil:
			return plainError(http.StatusNotFound)
		case !allowed && r.Header.Get("Authorization") != "":
			return plainError(http.StatusUnauthorized)
		case !allowed:
			return plainError(http.StatusForbidden)
		case domain == "media_player":
			return h.artwork(e)
		case domain == "image":
			return jpegReply(e.id+e.value, 0)
		case e.value == "idle" && e.supports([]int{cameraOnOff}):
			return plainError(http.StatusServiceUnavailable)
		case h.running:
			return jpegReply(e.id, time.Now().Second())
		}
		return jpegReply(e.id, 0)
	}
}

func (h *Home) artwork(e *entity) reply {
	if !strings.Contains(textOf(e.attributes["entity_picture"])+textOf(e.attributes["entity_picture_local"]), "/media_player_proxy/") {
		if h.newer {
			return reply{status: http.StatusNotFound}
		}
		return reply{status: http.StatusInternalServerError}
	}
	subject := e.id + textOf(e.attributes["media_title"])
	return reply{status: http.StatusOK, contentType: "image/png", paint: func() []byte {
		var buffer bytes.Buffer
		_ = png.Encode(&buffer, landscape(subject, 0))
		return buffer.Bytes()
	}}
}

func jpegReply(subject string, second int) reply {
	return reply{status: http.StatusOK, contentType: "image/jpeg", paint: func() []byte {
		var buffer bytes.Buffer
		_ = jpeg.Encode(&buffer, landscape(subject, second), nil)
		return buffer.Bytes()
	}}
}

// landscape paints hills that depend on the subject, under a sun that crosses
// the sky once a minute.
func landscape(subject string, second int) image.Image {
	seed := float64(crc32.ChecksumIEEE([]byte(subject)) % 3600)
	sunX := float64((60 + second*pictureWidth/60) % pictureWidth)
	picture := image.NewRGBA(image.Rect(0, 0, pictureWidth, pictureHeight))
	for column := range pictureWidth {
		x := float64(column)
		far, near := 100+14*math.Sin(x/47+seed), 135+10*math.Sin(x/31+2*seed)
		for row := range pictureHeight {
			y := float64(row)
			shade, light := color{190 + math.Mod(seed, 50), 60 - y/3}, 0.95
			switch {
			case y > near:
				shade, light = color{80 + math.Mod(seed, 60), 65}, 0.45
			case y > far:
				shade, light = color{100 + math.Mod(seed, 70), 45}, 0.62
			case math.Hypot(x-sunX, y-42) < 16:
				shade, light = color{48, 45}, 1
			}
			r, g, b := shade.rgb()
			picture.SetRGBA(column, row, imagecolor.RGBA{R: uint8(255 * r * light), G: uint8(255 * g * light), B: uint8(255 * b * light), A: 255})
		}
	}
	return picture
}
