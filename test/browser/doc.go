// Package browser drives the panel in Chromium, against the real binary and real Core.
//
// The tests are the Playwright specs in this folder. Each runs in Home Assistant's
// frame through a stand-in for ingress, and standalone on plain HTTP. The Go side
// starts Core, and gives the specs the stand-ins that they ask for.
package browser
