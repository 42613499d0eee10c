// Package sharing tests tenants, invitations, registration and password resets
// from outside: against the simulated home, real Core, and Mailpit as the mail server.
package sharing
