package oidc

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"
)

const (
	requestTimeout = 10 * time.Second
	maxReplyBytes  = 1 << 20
)

var errNotJSON = errors.New("the reply is not the JSON that was expected")

// newClient follows no redirect, since one could carry a secret to another host.
func newClient(roots *x509.CertPool) *http.Client {
	return &http.Client{
		Timeout:       requestTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Transport: boundedTransport{&http.Transport{
			Proxy: http.ProxyFromEnvironment, TLSClientConfig: &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
			MaxResponseHeaderBytes: 64 << 10, MaxConnsPerHost: 8, IdleConnTimeout: requestTimeout,
		}},
	}
}

// boundedTransport caps replies. It also fails a GET that is not answered with 200,
// because go-oidc would quote the body in its error, and so in the audit log.
type boundedTransport struct{ next http.RoundTripper }

func (t boundedTransport) RoundTrip(r *http.Request) (*http.Response, error) {
	reply, err := t.next.RoundTrip(r)
	if err != nil {
		return nil, err
	}
	if r.Method == http.MethodGet && reply.StatusCode != http.StatusOK {
		return nil, errors.Join(fmt.Errorf("it answered with status %d", reply.StatusCode), reply.Body.Close())
	}
	reply.Body = http.MaxBytesReader(nil, reply.Body, maxReplyBytes)
	return reply, nil
}

// getJSON sends the access token unless it is empty.
func getJSON(ctx context.Context, client *http.Client, url, accessToken string, into any) error {
	r, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return err
	}
	r.Header.Set("Accept", "application/json")
	if accessToken != "" {
		r.Header.Set("Authorization", "Bearer "+accessToken)
	}
	reply, err := client.Do(r)
	if err != nil {
		return err
	}
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return fmt.Errorf("%s: the reply is over %d MiB", url, maxReplyBytes>>20)
	}
	if err == nil && json.Unmarshal(body, into) != nil {
		return fmt.Errorf("%s: %w", url, errNotJSON)
	}
	return err
}
