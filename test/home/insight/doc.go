// Package insight tests the routes that tell what tokens can do and have done,
// with a whole gateway in front of the simulated home.
package insight
