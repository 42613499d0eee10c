//go:build image

package image

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"
	"testing"

	"latchkey/test/harness/verify"
)

const repository = "../../.."

// workshop is a private image store.
type workshop struct{ dir string }

func (w workshop) command(args ...string) *exec.Cmd {
	store := []string{"--root", w.dir + "/store", "--runroot", w.dir + "/run", "--storage-driver", "vfs"}
	cmd := exec.Command("buildah", append(store, args...)...)
	// No proxy variable reaches a container, and no container a registry.
	cmd.Env = []string{"PATH=" + os.Getenv("PATH"), "HOME=" + w.dir, "TMPDIR=" + w.dir, "BUILDAH_ISOLATION=chroot"}
	return cmd
}

func (w workshop) buildah(t *testing.T, args ...string) string {
	t.Helper()
	return output(t, w.command(args...))
}

func output(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%s: %v\n%s%s", cmd, err, out, exit.Stderr)
	}
	verify.NoError(t, err)
	return strings.TrimSpace(string(out))
}

// find returns the first group of pattern in one of the repository's files.
func find(t *testing.T, name, pattern string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(repository, name))
	verify.NoError(t, err)
	match := regexp.MustCompile("(?m)" + pattern).FindSubmatch(text)
	if match == nil {
		t.Fatalf("%s has nothing like %s", name, pattern)
	}
	return string(match[1])
}

// standIn makes an image of BusyBox and what furnish adds. /etc/stand-in holds its name.
func (w workshop) standIn(t *testing.T, name, arch string, furnish func(root string), settings ...string) {
	t.Helper()
	container := w.buildah(t, "from", "scratch")
	root := w.buildah(t, "mount", container)
	busybox := install(t, root, "busybox")
	for _, dir := range []string{"bin", "etc", "run", "tmp", "root"} {
		verify.NoError(t, os.MkdirAll(filepath.Join(root, dir), 0o755))
	}
	for applet := range strings.FieldsSeq(output(t, exec.Command(busybox, "--list"))) {
		verify.NoError(t, os.Symlink("/usr/bin/busybox", filepath.Join(root, "bin", applet)))
	}
	verify.NoError(t, os.WriteFile(root+"/etc/stand-in", []byte(name), 0o644))
	furnish(root)
	w.buildah(t, append(append([]string{"config", "--arch", arch}, settings...), container)...)
	w.buildah(t, "commit", "--quiet", "--rm", container, name)
}

// install copies one of this system's programs to /usr/bin under root, with its libraries, and returns its own path.
func install(t *testing.T, root, program string) string {
	t.Helper()
	path, err := exec.LookPath(program)
	verify.NoError(t, err)
	copyFile(t, path, filepath.Join(root, "usr/bin", program))
	libraries, _ := exec.Command("ldd", path).Output() // It fails on a static program.
	for _, library := range regexp.MustCompile(`/\S+`).FindAllString(string(libraries), -1) {
		copyFile(t, library, filepath.Join(root, library))
	}
	return path
}

func copyFile(t *testing.T, from, to string) {
	t.Helper()
	content, err := os.ReadFile(from)
	verify.NoError(t, err)
	verify.NoError(t, os.MkdirAll(filepath.Dir(to), 0o755))
	verify.NoError(t, os.WriteFile(to, content, 0o755))
}

// standInForHomeAssistant holds this system's programs whatever arch says, so only the native one can start.
func (w workshop) standInForHomeAssistant(t *testing.T, name, arch string) {
	t.Helper()
	w.standIn(t, name, arch, func(root string) {
		for _, program := range []string{"s6-svscan", "s6-supervise", "s6-svscanctl"} {
			install(t, root, program)
		}
		copyFile(t, "standin/init", root+"/init")
		copyFile(t, "standin/with-contenv", root+"/command/with-contenv")
		copyFile(t, "standin/halt", root+"/command/halt")
	}, "--entrypoint", `["/init"]`, "--env", "PATH=/usr/bin:/bin")
}

// standInForGo starts with no modules. Its module proxy is a folder, which build mounts.
func (w workshop) standInForGo(t *testing.T) {
	t.Helper()
	w.standIn(t, find(t, "Dockerfile", `^FROM .* (\S+) AS build$`), runtime.GOARCH, func(string) {},
		"--env", "PATH=/usr/local/go/bin:/usr/bin:/bin", "--env", "HOME=/root", "--env", "GOPATH=/go", "--env", "GOTOOLCHAIN=local",
		"--env", "GOPROXY=file:///host/proxy", "--env", "GOCACHE=/host/cache")
}

// build builds the repository's Dockerfile, as the Supervisor would but for the pull.
func (w workshop) build(t *testing.T, tag, arch string, buildArgs ...string) {
	t.Helper()
	w.buildah(t, append(buildCommand(t, arch, buildArgs...), "--platform", "linux/"+arch, "--tag", tag, repository)...)
}

// buildCommand returns the start of buildah's arguments for a build that downloads nothing.
func buildCommand(t *testing.T, arch string, buildArgs ...string) []string {
	t.Helper()
	download := exec.Command("go", "list", "-deps", "latchkey/cmd/latchkey")
	download.Env = append(os.Environ(), "GOARCH="+arch, "CGO_ENABLED=0")
	output(t, download)

	goEnv := func(name string) string { return output(t, exec.Command("go", "env", name)) }
	args := []string{
		"build", "--pull-never",
		"--volume", goEnv("GOROOT") + ":/usr/local/go:ro",
		"--volume", goEnv("GOMODCACHE") + "/cache/download:/host/proxy:ro",
		"--volume", goEnv("GOCACHE") + ":/host/cache",
	}
	if arch != runtime.GOARCH { // BuildKit sets this itself, but buildah 1.28 does not.
		buildArgs = append(buildArgs, "BUILDPLATFORM=linux/"+runtime.GOARCH)
	}
	for _, arg := range buildArgs {
		args = append(args, "--build-arg", arg)
	}
	return args
}

// buildAsSupervisor builds on the base image that build.yaml names.
func (w workshop) buildAsSupervisor(t *testing.T, tag, arch string) (base string) {
	t.Helper()
	haArch, base := w.baseFor(t, arch)
	w.build(t, tag, arch, "BUILD_FROM="+base, "BUILD_ARCH="+haArch, "BUILD_VERSION="+version(t))
	return base
}

// baseFor returns Home Assistant's name for arch, and makes the base image that build.yaml names for it.
func (w workshop) baseFor(t *testing.T, arch string) (haArch, base string) {
	t.Helper()
	haArch = map[string]string{"amd64": "amd64", "arm64": "aarch64"}[arch]
	base = find(t, "build.yaml", fmt.Sprintf(`^ +%s: (\S+)$`, haArch))
	w.standInForHomeAssistant(t, base, arch)
	return haArch, base
}

func version(t *testing.T) string { return find(t, "config.yaml", `^version: "(.+)"$`) }
