package hacore

import (
	"context"
	"fmt"
	"os/exec"
	"strings"
)

// Release is the number of a release of Core.
type Release string

// IsCurrent reports whether this release has what the oldest supported one lacks,
// such as child devices and exclude in targets. That is any from 2026.12 on.
func (r Release) IsCurrent() bool {
	var year, month int
	_, _ = fmt.Sscanf(string(r), "%d.%d", &year, &month) // What is not a number is no current release.
	return year*100+month >= 202612
}

func releaseOf(ctx context.Context, python string) (Release, error) {
	const script = "from importlib.metadata import version; print(version('homeassistant'))"
	printed, err := exec.CommandContext(ctx, python, "-c", script).Output()
	if err != nil {
		return "", fmt.Errorf("ask %s for Core's release: %w", python, err)
	}
	return Release(strings.TrimSpace(string(printed))), nil
}
