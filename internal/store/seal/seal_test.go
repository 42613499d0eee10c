package seal_test

import (
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"latchkey/internal/store/seal"
)

func TestOpen(t *testing.T) {
	key, secret := seal.NewKey(), []byte("the client secret")
	sealed := key.Seal(secret, "a")
	if opened, err := key.Open(sealed, "a"); err != nil || !bytes.Equal(opened, secret) {
		t.Fatalf("got %q, %v", opened, err)
	}
	if bytes.Contains(sealed, secret) || bytes.Equal(sealed, key.Seal(secret, "a")) {
		t.Error("sealing shows the secret, or that two are the same")
	}
	altered := bytes.Clone(sealed)
	altered[len(altered)-1] ^= 1
	for name, c := range map[string]struct {
		key    *seal.Key
		sealed []byte
		label  string
	}{
		"another key":   {seal.NewKey(), sealed, "a"},
		"another label": {key, sealed, "b"},
		"altered":       {key, altered, "a"},
		"cut short":     {key, sealed[:5], "a"},
	} {
		if _, err := c.key.Open(c.sealed, c.label); !errors.Is(err, seal.ErrUnreadable) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestRivalsMakeOnePrivateKey(t *testing.T) {
	dir := t.TempDir()
	if _, err := seal.ReadKey(dir); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("before there is a key: %v", err)
	}
	sealed := make([][]byte, 8)
	var rivals sync.WaitGroup
	for i := range sealed {
		rivals.Go(func() {
			key, err := seal.EnsureKey(dir)
			if err != nil {
				t.Error(err)
				return
			}
			sealed[i] = key.Seal([]byte("secret"), "")
		})
	}
	rivals.Wait()
	key, err := seal.ReadKey(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, one := range sealed {
		if _, err := key.Open(one, ""); err != nil {
			t.Error(err)
		}
	}
	entries, _ := os.ReadDir(dir)
	if info, err := entries[0].Info(); err != nil || len(entries) != 1 || info.Name() != seal.FileName || info.Mode() != 0o600 {
		t.Errorf("the directory holds %v, and the first is %v", entries, info)
	}
}

func TestADamagedKeyIsKept(t *testing.T) {
	for _, text := range []string{"", "abcd", strings.Repeat("ab", 32) + "z"} {
		path := filepath.Join(t.TempDir(), seal.FileName)
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := seal.EnsureKey(filepath.Dir(path))
		if kept, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), "damaged") || string(kept) != text {
			t.Errorf("%q: got %v, and the file holds %q", text, err, kept)
		}
	}
}
