//go:build linux

package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
)

// endpoint is a server and a token for it.
type endpoint struct{ url, token string }

func exchange(ctx context.Context, client *http.Client, method string, at endpoint, path, body string) (status int, reply []byte, err error) {
	response, err := send(ctx, client, method, at, path, body)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	reply, err = io.ReadAll(response.Body)
	return response.StatusCode, reply, err
}

func send(ctx context.Context, client *http.Client, method string, at endpoint, path, body string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, at.url+path, strings.NewReader(body))
	if err != nil {
		return nil, err
	}
	if at.token != "" {
		request.Header.Set("Authorization", "Bearer "+at.token)
	}
	if body != "" {
		request.Header.Set("Content-Type", "application/json")
	}
	return client.Do(request)
}

// get fails unless the status is 200.
func get(ctx context.Context, at endpoint, path string) ([]byte, http.Header, error) {
	client := &http.Client{Transport: &http.Transport{DisableKeepAlives: true, DisableCompression: true}}
	response, err := send(ctx, client, http.MethodGet, at, path, "")
	if err != nil {
		return nil, nil, err
	}
	defer response.Body.Close()
	reply := bytes.NewBuffer(make([]byte, 0, response.ContentLength+1+bytes.MinRead))
	if _, err = reply.ReadFrom(response.Body); err == nil && response.StatusCode != http.StatusOK {
		err = fmt.Errorf("GET %s: %s %s", path, response.Status, reply)
	}
	return reply.Bytes(), response.Header, err
}
