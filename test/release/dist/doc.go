// Package dist tries the release archives, and "go install" from a fresh clone,
// as a new user would. Run it with "make test-dist".
package dist
