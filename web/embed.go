// Package web holds the built panel. Its source is in src, and "make web" builds it.
package web

import "embed"

// Dist has the panel's files under dist.
//
//go:embed all:dist
var Dist embed.FS
