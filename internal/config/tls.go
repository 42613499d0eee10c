package config

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"strings"
)

const pemStart = "-----BEGIN"

func (p parser) pemPath(text string) (string, error) {
	if p.pemDir != "" {
		p.dir = p.pemDir
	}
	return p.path(text)
}

func (p parser) pemFile(text string) (string, error) {
	if strings.Contains(text, pemStart) {
		return "", errors.New("give the name of a PEM file, not its contents")
	}
	path, err := p.pemPath(text)
	if err != nil {
		return "", err
	}
	if _, err := readText(path); err != nil {
		if p.pemDir != "" {
			return "", fmt.Errorf("it must be a PEM file in %s, but %w", p.pemDir, err)
		}
		return "", fmt.Errorf("it must be a PEM file, but %w", err)
	}
	return path, nil
}

func (l *loader) checkKeyPair(c Config) {
	if c.TLSCertFile == "" || c.TLSKeyFile == "" {
		return
	}
	if _, err := tls.LoadX509KeyPair(c.TLSCertFile, c.TLSKeyFile); err != nil {
		l.fault("tls_cert_file (%s) and tls_key_file (%s) are not a pair (%s): name a PEM certificate chain and its own key, with no passphrase",
			l.inputs["tls_cert_file"].origin, l.inputs["tls_key_file"].origin, strings.TrimPrefix(err.Error(), "tls: "))
	}
}

func (p parser) certificates(text string) (string, error) {
	path, err := p.pemPath(text)
	if err != nil {
		return "", err
	}
	return path, addCertificates(x509.NewCertPool(), path)
}

func addCertificates(pool *x509.CertPool, path string) error {
	pem, err := readText(path)
	if err != nil {
		return fmt.Errorf("it must be a PEM file, but %w", err)
	}
	if !pool.AppendCertsFromPEM([]byte(pem)) {
		return errors.New("it holds no certificate: name a PEM file with a \"BEGIN CERTIFICATE\" block")
	}
	return nil
}

// RootCAs returns the certificates to trust: the system's and those of a PEM
// file. With no path it returns nil, which to TLS means the system's.
func RootCAs(path string) (*x509.CertPool, error) {
	if path == "" {
		return nil, nil
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if err := addCertificates(pool, path); err != nil {
		return nil, fmt.Errorf("the certificates in %s: %w", path, err)
	}
	return pool, nil
}

// HARootCAs returns the certificates to trust for Core.
func (c Config) HARootCAs() (*x509.CertPool, error) { return RootCAs(c.HACAFile) }
