//go:build linux

package main

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
)

// bareCommand makes the benchmark's own program the bare server.
const bareCommand = "bare"

// withBare runs a net/http server that answers everything with body, in a process of its own.
func (r *run) withBare(ctx context.Context, body []byte, use func(url string) error) error {
	file := filepath.Join(r.dir, "bare.json")
	if err := os.WriteFile(file, body, 0o600); err != nil {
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
	body, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "serving address=%s\n", listener.Addr())
	contentType, length := []string{"application/json"}, []string{strconv.Itoa(len(body))}
	return http.Serve(listener, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header()["Content-Type"], w.Header()["Content-Length"] = contentType, length
		_, _ = w.Write(body)
	}))
}
