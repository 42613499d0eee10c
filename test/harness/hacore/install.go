package hacore

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const (
	installScript   = "scripts/install-core.sh"
	releaseVariable = "LATCHKEY_CORE_VERSION"
)

// install returns the path of Core's Python. The script is quick when it has nothing to do.
func install(ctx context.Context) (string, error) {
	script, err := findInstallScript()
	if err != nil {
		return "", err
	}
	var progress strings.Builder
	cmd := exec.CommandContext(ctx, "bash", script)
	// Reading the variable here also keeps Go's test cache from giving one release's result for another.
	cmd.Env = append(os.Environ(), releaseVariable+"="+os.Getenv(releaseVariable))
	cmd.Stderr = &progress
	cmd.WaitDelay = 10 * time.Second
	python, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", installScript, err, &progress)
	}
	return strings.TrimSpace(string(python)), nil
}

func findInstallScript() (string, error) {
	dir, err := os.Getwd()
	if err != nil {
		return "", err
	}
	for {
		script := filepath.Join(dir, installScript)
		if _, err := os.Stat(script); err == nil {
			return script, nil
		}
		if dir == filepath.Dir(dir) {
			return "", errors.New("the working directory is outside the checkout, so " + installScript + " was not found")
		}
		dir = filepath.Dir(dir)
	}
}
