// Package image tests the add-on's container image. Run it with "make test-image".
//
// It builds the real Dockerfile with buildah and pulls nothing. Both base images
// are stand-ins made from this system's programs: BusyBox and the Go that runs
// the test for one, and BusyBox, s6 and the scripts in standin/ for the other.
package image
