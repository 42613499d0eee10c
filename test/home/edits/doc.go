// Package edits tests that a change is made once, and never over a newer one: ETags and Idempotency-Key.
package edits
