package hass

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptrace"
	"testing"
)

func TestWhatWasUnsentWhenTheLinkWasLostNeverArrives(t *testing.T) {
	// It fits in the system's buffer for sending, and not in the window of a peer that does not read.
	const size = 512 << 10
	listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	client, written, failed := New(Options{URL: "http://" + listener.Addr().String()}), make(chan struct{}), make(chan error)
	go func() {
		ctx := httptrace.WithClientTrace(t.Context(), &httptrace.ClientTrace{
			GotConn:      func(got httptrace.GotConnInfo) { _ = got.Conn.(*net.TCPConn).SetWriteBuffer(size) },
			WroteHeaders: func() { close(written) },
		})
		_, err := client.Do(ctx, Request{Method: http.MethodPost, Path: "states/light.lamp", Body: RawBody{Bytes: make([]byte, size)}})
		failed <- err
	}()
	frozen, err := listener.Accept()
	if err != nil {
		t.Fatal(err)
	}
	defer frozen.Close()
	<-written
	if _, err := frozen.Read(make([]byte, 1)); err != nil {
		t.Fatal(err)
	}

	client.Abort()
	if err := <-failed; !errors.Is(err, ErrUnavailable) {
		t.Errorf("the request ended with %v", err)
	}
	if arrived, err := io.Copy(io.Discard, frozen); arrived >= size || err == nil {
		t.Errorf("%d bytes arrived after the thaw, and then %v in place of a reset", arrived, err)
	}
}
