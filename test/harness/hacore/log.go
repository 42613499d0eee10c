package hacore

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

const (
	logFile      = "output.log"
	logTailLines = 40
)

// Core logs a fault in its configuration and carries on without that part.
var configFault = regexp.MustCompile(`(?m)^.*(Activating recovery mode|Invalid config for|Setup failed for|` +
	`Setup of package|Error during setup of component|Platform error|Integration error|` +
	`has been disabled:|Failed to create HTTP server).*$`)

// Log returns all that Core has printed, over all its starts.
func (c *Core) Log() string {
	log, err := os.ReadFile(filepath.Join(c.Dir, logFile))
	if err != nil {
		return fmt.Sprintf("(no log: %v)", err)
	}
	return string(log)
}

func (c *Core) checkLog(context.Context) error {
	if faults := configFault.FindAllString(c.Log(), -1); faults != nil {
		return fmt.Errorf("its configuration did not load:\n%s", strings.Join(faults, "\n"))
	}
	return nil
}

// explain adds the action and the end of the log to an error, and passes nil through.
func (c *Core) explain(action string, err error) error {
	if err == nil {
		return nil
	}
	lines := strings.Split(strings.TrimSpace(c.Log()), "\n")
	tail := lines[max(0, len(lines)-logTailLines):]
	return fmt.Errorf("%s: %w\n--- end of Core's log ---\n%s", action, err, strings.Join(tail, "\n"))
}
