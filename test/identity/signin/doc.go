// Package signin tests accounts and every way to sign in, through a whole gateway.
package signin
