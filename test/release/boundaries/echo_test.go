package boundaries

import (
	"bytes"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
)

// Echo v4's support ends, so whoever replaces it should find it in one file.
func TestOnlyTheRouterKnowsEcho(t *testing.T) {
	tree := os.DirFS("../../../internal")
	var importers []string
	err := fs.WalkDir(tree, ".", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") {
			return err
		}
		source, err := fs.ReadFile(tree, path)
		if bytes.Contains(source, []byte(`"github.com/labstack/`)) || bytes.Contains(source, []byte("humaecho")) {
			importers = append(importers, path)
		}
		return err
	})
	if err != nil || !slices.Equal(importers, []string{"server/router.go"}) {
		t.Errorf("Echo is imported by %v (%v)", importers, err)
	}
}
