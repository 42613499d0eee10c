package config

import (
	"crypto/tls"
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
