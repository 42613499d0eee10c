// Package executable builds the real program, for tests that run it.
package executable

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Build puts the program in a temporary folder, which remove deletes.
func Build() (path string, remove func(), err error) {
	dir, err := os.MkdirTemp("", "latchkey-program-")
	if err != nil {
		return "", nil, err
	}
	path, remove = filepath.Join(dir, "latchkey"), func() { _ = os.RemoveAll(dir) }
	if output, err := exec.Command("go", "build", "-o", path, "latchkey/cmd/latchkey").CombinedOutput(); err != nil {
		remove()
		return "", nil, fmt.Errorf("build latchkey: %w\n%s", err, output)
	}
	return path, remove, nil
}

// Main is the body of a TestMain whose tests find the program at *path.
func Main(m *testing.M, path *string) {
	built, remove, err := Build()
	if err != nil {
		panic(err)
	}
	defer remove()
	*path = built
	m.Run()
}
