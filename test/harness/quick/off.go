//go:build !quick

package quick

// On is true under "make check".
const On = false
