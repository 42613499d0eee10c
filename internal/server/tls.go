package server

import (
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
)

// TLSListener serves TLS 1.2 and later from a certificate and key on disk, and
// takes up a renewed pair at the next handshake.
func TLSListener(listener net.Listener, certFile, keyFile string, logger *slog.Logger) (net.Listener, error) {
	c := &certificate{certFile: certFile, keyFile: keyFile, logger: logger}
	if _, err := c.current(nil); err != nil {
		return nil, fmt.Errorf("load the TLS certificate: %w", err)
	}
	// Not HTTP/2, which has no WebSocket upgrade.
	return tls.NewListener(listener, &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"}, GetCertificate: c.current}), nil
}

type certificate struct {
	certFile, keyFile string
	logger            *slog.Logger

	mu     sync.Mutex
	loaded *tls.Certificate
	tried  [2]fileStamp
}

type fileStamp struct{ modified, size int64 }

func stampOf(name string) fileStamp {
	info, err := os.Stat(name)
	if err != nil {
		return fileStamp{}
	}
	return fileStamp{info.ModTime().UnixNano(), info.Size()}
}

// current keeps the pair that it has while the files do not match, as they do not half-way through a renewal.
func (c *certificate) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	stamps := [2]fileStamp{stampOf(c.certFile), stampOf(c.keyFile)}
	if c.loaded != nil && stamps == c.tried {
		return c.loaded, nil
	}
	c.tried = stamps
	pair, err := tls.LoadX509KeyPair(c.certFile, c.keyFile)
	switch {
	case err == nil:
		c.loaded = &pair
	case c.loaded == nil:
		return nil, err
	default:
		c.logger.Warn("the TLS files have changed but cannot be used; keeping the certificate from before", "error", err)
	}
	return c.loaded, nil
}
