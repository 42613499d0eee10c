//go:build dist

package dist

import (
	"debug/buildinfo"
	"debug/elf"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"latchkey/internal/gateway"
	"latchkey/test/harness/verify"
)

const (
	repository = "../../.."
	archives   = repository + "/dist"
)

// run returns what the command prints, run in dir.
func run(t *testing.T, dir string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, exit.Stderr)
	}
	verify.NoError(t, err)
	return string(out)
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(path...))
	verify.NoError(t, err)
	return string(content)
}

// clone returns a fresh clone, with the checkout's changes to the files that git tracks.
func clone(t *testing.T) string {
	t.Helper()
	dir, patch := t.TempDir(), filepath.Join(t.TempDir(), "patch")
	run(t, repository, "git", "clone", "--quiet", ".", dir)
	run(t, repository, "git", "diff", "--binary", "--output="+patch, "HEAD")
	run(t, dir, "git", "apply", "--index", "--allow-empty", patch)
	return dir
}

func TestArchives(t *testing.T) {
	checked := run(t, archives, "sha256sum", "--check", "--strict", "SHA256SUMS")
	for _, target := range []struct {
		arch, emulator string
		machine        elf.Machine
	}{
		{"amd64", "qemu-x86_64-static", elf.EM_X86_64},
		{"arm64", "qemu-aarch64-static", elf.EM_AARCH64},
	} {
		t.Run(target.arch, func(t *testing.T) {
			name, unpacked := "latchkey-"+gateway.Version()+"-linux-"+target.arch, t.TempDir()
			if !strings.Contains(checked, name+".tar.gz:") {
				t.Errorf("SHA256SUMS lacks %s:\n%s", name, checked)
			}
			run(t, archives, "tar", "-xzf", name+".tar.gz", "-C", unpacked)
			dir := filepath.Join(unpacked, name)
			for _, file := range []string{"LICENSE", "README.md", "docs/install.md"} {
				if read(t, dir, file) != read(t, repository, file) {
					t.Errorf("%s is not the repository's", file)
				}
			}
			program := filepath.Join(dir, "latchkey")
			checkLinking(t, program, target.machine)
			checkNotices(t, program, read(t, dir, "NOTICES"))
			if target.arch == runtime.GOARCH {
				tryDemo(t, program)
			} else {
				tryDemo(t, target.emulator, program)
			}
		})
	}
}

func checkLinking(t *testing.T, program string, machine elf.Machine) {
	t.Helper()
	file, err := elf.Open(program)
	verify.NoError(t, err)
	defer file.Close()
	if file.Machine != machine {
		t.Errorf("the program is for %s, want %s", file.Machine, machine)
	}
	for _, section := range []string{".interp", ".dynamic", ".symtab", ".debug_info"} {
		if file.Section(section) != nil {
			t.Errorf("the program has %s, so it is not static and stripped", section)
		}
	}
	checkout, err := filepath.Abs(repository)
	verify.NoError(t, err)
	if strings.Contains(read(t, program), checkout+"/cmd/latchkey") {
		t.Errorf("the program holds the path %s", checkout)
	}
}

// checkNotices takes the modules from the program itself, and not from the source.
func checkNotices(t *testing.T, program, notices string) {
	t.Helper()
	info, err := buildinfo.ReadFile(program)
	verify.NoError(t, err)
	parts := []string{"Go " + info.GoVersion, "Swagger UI", "preact (npm)", "@preact/signals-core (npm)", "@mdi/js (npm)", "uqr (npm)"}
	for _, module := range info.Deps {
		parts = append(parts, module.Path+" "+module.Version)
	}
	for _, part := range parts {
		if !strings.Contains(notices, "\n======== "+part) {
			t.Errorf("NOTICES lacks %s", part)
		}
	}
}

func TestGoInstall(t *testing.T) {
	source, bin := clone(t), t.TempDir()
	run(t, source, "env", "GOBIN="+bin, "go", "install", "./cmd/latchkey")
	verify.NoError(t, os.RemoveAll(source))
	tryDemo(t, filepath.Join(bin, "latchkey"))
}

func TestAnotherBuildHasTheSameBytes(t *testing.T) {
	source := clone(t)
	run(t, source, "sh", "-c", "umask 077 && chmod -R go= . && TZ=Asia/Tokyo make dist")
	if got, want := read(t, source, "dist/SHA256SUMS"), read(t, archives, "SHA256SUMS"); got != want {
		t.Errorf("a clone builds:\n%sand the checkout, which may have source that git does not track:\n%s", got, want)
	}
}
