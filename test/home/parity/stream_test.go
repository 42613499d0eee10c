//go:build !quick

package parity

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"net/textproto"
	"strconv"
	"strings"
	"testing"

	"latchkey/test/harness/fixture"
	"latchkey/test/harness/haclient"
	"latchkey/test/harness/verify"
)

const (
	cameraPath       = "/api/camera_proxy/" + fixture.Camera
	cameraStreamPath = "/api/camera_proxy_stream/" + fixture.Camera
	imageStreamPath  = "/api/image_proxy_stream/" + fixture.Image
	eventStreamPath  = "/api/stream"
)

func openStream(t *testing.T, client *haclient.Client, path string) (contentType string, body *bufio.Reader) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), haclient.Patience)
	t.Cleanup(cancel)
	request, err := client.NewRequest(ctx, http.MethodGet, path, nil)
	verify.NoError(t, err)
	resp, err := client.Stream(request)
	verify.NoError(t, err)
	t.Cleanup(func() { resp.Body.Close() })
	if resp.StatusCode != http.StatusOK {
		t.Fatalf("GET %s: %s", path, resp.Status)
	}
	return resp.Header.Get("Content-Type"), bufio.NewReader(resp.Body)
}

// The demo camera shows the next of four pictures to whoever asks.
func cameraPictures(t *testing.T, client *haclient.Client) map[string]string {
	t.Helper()
	typeOf := map[string]string{}
	for range 4 {
		resp, err := client.Get(t.Context(), cameraPath)
		verify.NoError(t, err)
		typeOf[string(resp.Body)] = resp.Header.Get("Content-Type")
	}
	if len(typeOf) < 2 {
		t.Fatalf("got %d different pictures, want several", len(typeOf))
	}
	return typeOf
}

func TestCameraStills(t *testing.T) {
	p := newPair(t)
	p.compare(t, exchange{}, func(client *haclient.Client) any { return cameraPictures(t, client) })

	calling("camera", "turn_off", object{"entity_id": fixture.Camera})(t)
	defer calling("camera", "turn_on", object{"entity_id": fixture.Camera})(t)
	p.compare(t, exchange{}, func(client *haclient.Client) any {
		resp, err := client.Get(t.Context(), cameraPath)
		verify.NoError(t, err)
		return resp.String()
	})
}

// readFrame returns the bytes before a frame's headers, its type and its picture.
func readFrame(t *testing.T, stream *bufio.Reader) (delimiter, contentType string, picture []byte) {
	t.Helper()
	for !strings.Contains(delimiter, "boundary") {
		line, err := stream.ReadString('\n')
		verify.NoError(t, err)
		delimiter += line
	}
	header, err := textproto.NewReader(stream).ReadMIMEHeader()
	verify.NoError(t, err)
	length, err := strconv.Atoi(header.Get("Content-Length"))
	verify.NoError(t, err)
	picture = make([]byte, length)
	_, err = io.ReadFull(stream, picture)
	verify.NoError(t, err)
	return delimiter, header.Get("Content-Type"), picture
}

func TestPictureStreams(t *testing.T) {
	p := newPair(t)
	stills := cameraPictures(t, p.core)
	image, err := p.core.Get(t.Context(), "/api/image_proxy/"+fixture.Image)
	verify.NoError(t, err)
	stills[string(image.Body)] = image.Header.Get("Content-Type")

	for path, frames := range map[string]int{cameraStreamPath: 3, cameraStreamPath + "?interval=0.5": 3, imageStreamPath: 2} {
		var sides [][]any
		for _, client := range []*haclient.Client{p.core, p.latchkey} {
			// Each stream ends with its subtest, or it would go on taking the camera's pictures.
			t.Run(path, func(t *testing.T) {
				streamType, stream := openStream(t, client, path)
				seen, last := []any{streamType}, []byte(nil)
				for range frames {
					delimiter, contentType, picture := readFrame(t, stream)
					if stills[string(picture)] == "" {
						t.Errorf("a frame of %d bytes is none of the stills", len(picture))
					}
					seen, last = append(seen, delimiter, contentType, bytes.Equal(picture, last)), picture
				}
				sides = append(sides, seen)
			})
		}
		if len(sides) == 2 {
			same(t, path, sides[0], sides[1])
		}
	}
}

func TestEventStream(t *testing.T) {
	p := newPair(t)
	for i, query := range []string{"", "?restrict=" + customEvent, "?restrict=state_changed," + customEvent} {
		coreType, core := openStream(t, p.core, eventStreamPath+query)
		latchkeyType, latchkey := openStream(t, p.latchkey, eventStreamPath+query)
		same(t, "the content type", coreType, latchkeyType)
		same(t, "the greeting", readData(t, core), readData(t, latchkey))

		calling("input_text", "set_value", object{"entity_id": fixture.InputText, "value": "line " + strconv.Itoa(i)})(t)
		requesting(http.MethodPost, "/api/events/"+customEvent, object{"text": "two\n\nlines"})(t)
		untilTheEvent := func(stream *bufio.Reader) (events []any) {
			for data := ""; !strings.Contains(data, customEvent); {
				data = readData(t, stream)
				events = append(events, decode(t, []byte(data)))
			}
			return events
		}
		same(t, "the events of "+eventStreamPath+query, redacted(byType(untilTheEvent(core), true)), byType(untilTheEvent(latchkey), false))
	}
}

func readData(t *testing.T, stream *bufio.Reader) string {
	t.Helper()
	line, err := stream.ReadString('\n')
	verify.NoError(t, err)
	blank, err := stream.ReadString('\n')
	verify.NoError(t, err)
	data, ok := strings.CutPrefix(line, "data: ")
	if !ok || blank != "\n" {
		t.Fatalf("got %q, want one line of data", line+blank)
	}
	return data
}
