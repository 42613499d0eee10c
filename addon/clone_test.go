//go:build !quick

package addon

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The Supervisor looks for these names at any depth of a clone, and prefers Dockerfile.ARCH to ours.
func TestNoOtherFileLooksLikeAnAddonOrItsBuild(t *testing.T) {
	git := exec.Command("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	git.Dir = ".."
	names, err := git.Output()
	must(t, err)
	taken := regexp.MustCompile(`(^|/)(config|build)\.([^/]*\.)?(ya?ml|json)$|^Dockerfile\.(amd64|aarch64)$`)
	got := slices.DeleteFunc(strings.Split(string(names), "\x00"), func(name string) bool { return !taken.MatchString(name) })
	slices.Sort(got)
	if diff := cmp.Diff([]string{"build.yaml", "config.yaml"}, got); diff != "" {
		t.Errorf("rename the other files:\n%s", diff)
	}
}
