// Package oidc signs in through a whole gateway at npm's oidc-provider, by its own
// login and consent pages. Google, Apple, GitHub and faulty providers are played by mocks.
package oidc
