//go:build linux

package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
)

// bareCommand makes the benchmark's own program the bare server.
const bareCommand = "bare"

// cannedReply is what the bare server sends.
type cannedReply struct {
	Header http.Header
	Body   []byte
}

// withBare runs a net/http server that answers everything with reply, in a process of its own.
func (r *run) withBare(ctx context.Context, reply cannedReply, use func(url string) error) error {
	file := filepath.Join(r.dir, "bare.json")
	text, _ := json.Marshal(reply)
	if err := os.WriteFile(file, text, 0o600); err != nil {
		return err
	}
	bare, err := startServer(exec.CommandContext(ctx, "/proc/self/exe", bareCommand, file))
	if err != nil {
		return err
	}
	defer func() { _ = bare.stop() }()
	return use(bare.url)
}

func serveBare(file string) error {
	var reply cannedReply
	text, err := os.ReadFile(file)
	if err := errors.Join(err, json.Unmarshal(text, &reply)); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "serving address=%s\n", listener.Addr())
	// These belong to the exchange in which the reply was fetched.
	reply.Header.Del("Date")
	reply.Header.Del("Connection")
	return http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		maps.Copy(w.Header(), reply.Header)
		_, _ = w.Write(reply.Body)
	}))
}
