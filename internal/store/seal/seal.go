// Package seal encrypts small secrets that Latchkey must be able to read again.
//
// The key for stored secrets is a file beside the database, so that a copy of the
// database alone gives none of them away.
package seal

import (
	"crypto/cipher"
	"crypto/rand"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/crypto/chacha20poly1305"
)

// FileName is the key's name in the data directory.
const FileName = "secrets.key"

// ErrUnreadable is the error for what another key or label sealed, or has been altered since.
var ErrUnreadable = errors.New("the secret was not sealed with this key")

// Key seals and opens. It is safe for concurrent use.
type Key struct{ aead cipher.AEAD }

// NewKey returns a key that lasts as long as the process.
func NewKey() *Key {
	aead, _ := chacha20poly1305.NewX(randomBytes(chacha20poly1305.KeySize)) // The size is right.
	return &Key{aead}
}

// ReadKey returns the key of a data directory. Its error matches [fs.ErrNotExist] until one is made.
func ReadKey(dataDir string) (*Key, error) {
	path := filepath.Join(dataDir, FileName)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	raw, hexErr := hex.DecodeString(strings.TrimSpace(string(text)))
	aead, err := chacha20poly1305.NewX(raw)
	if hexErr != nil || err != nil {
		return nil, fmt.Errorf("%s is damaged: restore it, or delete it and enter each secret again", path)
	}
	return &Key{aead}, nil
}

// EnsureKey is [ReadKey], but makes the key if there is none. It never replaces a file.
func EnsureKey(dataDir string) (*Key, error) {
	if key, err := ReadKey(dataDir); !errors.Is(err, fs.ErrNotExist) {
		return key, err
	}
	if err := writeKey(dataDir); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("make %s: %w", FileName, err)
	}
	return ReadKey(dataDir)
}

// writeKey links a finished file into place, so that neither a power cut nor a rival leaves half a key.
func writeKey(dataDir string) error {
	draft, err := os.CreateTemp(dataDir, FileName+".*") // Its mode is 0600.
	if err != nil {
		return err
	}
	defer os.Remove(draft.Name())
	_, err = fmt.Fprintf(draft, "%x\n", randomBytes(chacha20poly1305.KeySize))
	if err = errors.Join(err, draft.Sync(), draft.Close()); err != nil {
		return err
	}
	if err := os.Link(draft.Name(), filepath.Join(dataDir, FileName)); err != nil {
		return err
	}
	dir, err := os.Open(dataDir)
	if err != nil {
		return err
	}
	_ = dir.Sync() // Not every system can sync a directory.
	return dir.Close()
}

// Seal encrypts a secret. The label says what it is for, so that it cannot be moved to another use.
func (k *Key) Seal(secret []byte, label string) []byte {
	nonce := randomBytes(k.aead.NonceSize())
	return k.aead.Seal(nonce, nonce, secret, []byte(label))
}

// Open returns what [Key.Seal] was given with the same label, or [ErrUnreadable].
func (k *Key) Open(sealed []byte, label string) ([]byte, error) {
	size := k.aead.NonceSize()
	if len(sealed) < size {
		return nil, ErrUnreadable
	}
	secret, err := k.aead.Open(nil, sealed[:size], sealed[size:], []byte(label))
	if err != nil {
		return nil, ErrUnreadable
	}
	return secret, nil
}

func randomBytes(n int) []byte {
	random := make([]byte, n)
	_, _ = rand.Read(random) // It never fails.
	return random
}
