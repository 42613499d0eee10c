package gateway

import (
	"runtime/debug"
	"strings"
)

// version is set by a release build, with -ldflags "-X latchkey/internal/gateway.version=1.2.3".
var version string

// Version is the release, or else what Go stamped from the repository, or "dev".
func Version() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "dev"
}
