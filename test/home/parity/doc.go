// Package parity compares Latchkey with the real Core behind it, for a token
// that holds everything. Each request goes to both, and the replies may differ
// only as differences_test.go says, which follows docs/ha-api.md.
package parity
