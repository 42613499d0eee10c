// Package mail sends plain text through an SMTP server.
//
// It never falls back to less than it was asked for: a server that does not
// offer STARTTLS, or whose certificate is not trusted, gets nothing.
package mail

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"time"

	gomail "github.com/wneessen/go-mail"
)

// stepTimeout is how long the server may take to connect, and then to take a message.
const stepTimeout = 15 * time.Second

// Security is how the connection to the server is protected.
type Security string

// The kinds of security.
const (
	StartTLS Security = "starttls"
	TLS      Security = "tls"
	None     Security = "none"
)

// Server says how to reach the mail server.
type Server struct {
	Host string
	// Port, when 0, is the usual one for Security.
	Port     int
	Security Security
	// Without security, a password is proved by a challenge or not at all.
	Username, Password string
	// RootCAs, when nil, are the system's.
	RootCAs *x509.CertPool

	// From is a mailbox, such as "Latchkey <keys@example.com>".
	From string
	// Domain is the name by which Latchkey greets the server and marks its messages.
	Domain string
}

// Message is one mail to one address.
type Message struct{ To, Subject, Text string }

// Send returns once the server has taken the message. Each call has its own connection.
func (s *Server) Send(ctx context.Context, message Message) error {
	// The library gives up a connection only at its own deadline.
	done := make(chan error, 1)
	go func() { done <- s.deliver(ctx, message) }()
	var err error
	select {
	case err = <-done:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err != nil {
		return fmt.Errorf("send mail through %s: %w", s.Host, err)
	}
	return nil
}

func (s *Server) deliver(ctx context.Context, message Message) error {
	m := gomail.NewMsg(gomail.WithNoDefaultUserAgent())
	if err := cmp.Or(m.From(s.From), m.To(message.To)); err != nil {
		return err
	}
	m.Subject(message.Subject)
	m.SetMessageIDWithValue(rand.Text() + "@" + s.Domain)
	m.SetGenHeader("Auto-Submitted", "auto-generated")
	m.SetBodyString(gomail.TypeTextPlain, message.Text)
	client, err := gomail.NewClient(s.Host, s.options()...)
	if err != nil {
		return err
	}
	return client.DialAndSendWithContext(ctx, m)
}

func (s *Server) options() []gomail.Option {
	security, port := gomail.WithTLSPolicy(gomail.TLSMandatory), 587
	switch s.Security {
	case TLS:
		security, port = gomail.WithSSL(), 465
	case None:
		security, port = gomail.WithTLSPolicy(gomail.NoTLS), 25
	default:
	}
	options := []gomail.Option{
		security, gomail.WithPort(cmp.Or(s.Port, port)), gomail.WithTimeout(stepTimeout), gomail.WithHELO(s.Domain),
		gomail.WithTLSConfig(&tls.Config{ServerName: s.Host, RootCAs: s.RootCAs, MinVersion: tls.VersionTLS12}),
	}
	if s.Username != "" {
		options = append(options, gomail.WithSMTPAuth(gomail.SMTPAuthAutoDiscover), gomail.WithUsername(s.Username), gomail.WithPassword(s.Password))
	}
	return options
}
