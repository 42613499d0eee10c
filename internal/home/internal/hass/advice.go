package hass

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
)

// strangerError is an answer that was understood, and is not that of Core's API.
type strangerError struct{ error }

// Advise adds to an error of Dial what the owner can try. Behind a proxy whose
// address the owner did not choose, there is nothing to add.
func (c *Client) Advise(err error) error {
	address, fault := url.Parse(c.options.URL)
	if fault != nil || c.proxied || errors.Is(err, ErrTokenRefused) {
		return err
	}
	return fmt.Errorf("%w. %s", err, advice(address, err))
}

func advice(address *url.URL, err error) string {
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Sprintf("The name %s is not found from here. Check ha_url, or give Home Assistant's IP address: "+
			"a name that ends in .local seldom works in a container.", address.Hostname())
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return "Give ha_url the name that is on Home Assistant's certificate, or set ha_ca_file to the certificate of whoever signed it."
	}
	other := *address
	if _, ok := errors.AsType[tls.RecordHeaderError](err); ok {
		other.Scheme = "http"
		return fmt.Sprintf("That port does not speak HTTPS. Try ha_url %s.", &other)
	}
	other.Host, other.Path = strings.TrimSuffix(address.Host, ":"+address.Port()), ""
	usual := other.String()
	other.Host += ":8123"
	tries := usual + " or " + other.String()
	switch address.Port() {
	case "8123":
		tries = usual
	case "", "80":
		tries = other.String()
	}
	ports := fmt.Sprintf("New installs listen on port 80 and older ones on 8123, so try ha_url %s.", tries)
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return "Check that Home Assistant is running. " + ports
	}
	if _, understood := errors.AsType[strangerError](err); address.Scheme == "http" && !understood {
		other = *address
		other.Scheme = "https"
		return fmt.Sprintf("If Home Assistant has a certificate, try ha_url %s. %s", &other, ports)
	}
	return "Give ha_url the address at which a browser opens Home Assistant, with no path; a proxy in between must pass WebSockets. " + ports
}
