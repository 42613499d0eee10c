package server_test

import (
	"context"
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"log/slog"
	"math/big"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"latchkey/internal/server"
)

// writePair makes a certificate with a serial number, and writes the files that are named.
func writePair(t *testing.T, serial int64, certFile, keyFile string) {
	t.Helper()
	key := ed25519.NewKeyFromSeed(big.NewInt(serial).FillBytes(make([]byte, ed25519.SeedSize)))
	template := &x509.Certificate{SerialNumber: big.NewInt(serial), NotAfter: time.Now().Add(time.Hour)}
	cert, err := x509.CreateCertificate(nil, template, template, key.Public(), key)
	if err != nil {
		t.Fatal(err)
	}
	keyBytes, _ := x509.MarshalPKCS8PrivateKey(key)
	for name, block := range map[string]*pem.Block{certFile: {Type: "CERTIFICATE", Bytes: cert}, keyFile: {Type: "PRIVATE KEY", Bytes: keyBytes}} {
		if name == "" {
			continue
		}
		if err := os.WriteFile(name, pem.EncodeToMemory(block), 0o600); err != nil {
			t.Fatal(err)
		}
		_ = os.Chtimes(name, time.Time{}, time.Unix(serial, 0))
	}
}

func TestTLSFollowsARenewal(t *testing.T) {
	f, dir := newFixture(t), t.TempDir()
	certFile, keyFile := filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	plain, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := server.TLSListener(plain, certFile, keyFile, nil); err == nil {
		t.Fatal("missing files were accepted")
	}
	writePair(t, 1, certFile, keyFile)
	listener, err := server.TLSListener(plain, certFile, keyFile, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	done := make(chan error)
	go func() { done <- f.Serve(ctx, listener) }()
	defer func() {
		cancel()
		if err := <-done; err != nil {
			t.Error(err)
		}
	}()

	serial := func(newest uint16) int64 {
		config := &tls.Config{InsecureSkipVerify: true, MinVersion: tls.VersionTLS10, MaxVersion: newest}
		client := http.Client{Transport: &http.Transport{TLSClientConfig: config, DisableKeepAlives: true}}
		response, err := client.Get("https://" + plain.Addr().String() + "/health")
		if err != nil {
			return 0
		}
		defer response.Body.Close()
		if got := response.Header.Get("Strict-Transport-Security"); got != "max-age=31536000" {
			t.Errorf("HSTS is %q", got)
		}
		return response.TLS.PeerCertificates[0].SerialNumber.Int64()
	}
	if old, current := serial(tls.VersionTLS11), serial(tls.VersionTLS12); old != 0 || current != 1 {
		t.Errorf("TLS 1.1 gets certificate %d and TLS 1.2 gets %d", old, current)
	}
	if writePair(t, 2, certFile, ""); serial(tls.VersionTLS13) != 1 {
		t.Error("half a renewal replaced the certificate")
	}
	if writePair(t, 2, "", keyFile); serial(tls.VersionTLS13) != 2 {
		t.Error("the renewed certificate is not served")
	}
	if got := f.get("/health").Header().Get("Strict-Transport-Security"); got != "" {
		t.Errorf("plain HTTP has HSTS: %q", got)
	}
}
