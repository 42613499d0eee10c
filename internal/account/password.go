package account

import (
	"context"
	"crypto/rand"
	"crypto/subtle"
	"database/sql/driver"
	"encoding/base64"
	"errors"
	"fmt"
	"runtime"
	"strings"
	"unicode/utf8"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"

	"latchkey/internal/policy"
)

// The length of a password, in characters.
const (
	MinPassword = 10
	MaxPassword = 256
)

// Argon2id's cost is the least that OWASP advises, which a Raspberry Pi can afford.
const (
	hashMemoryKiB = 19 << 10
	hashPasses    = 2
	saltBytes     = 16
	hashBytes     = 32
	costFormat    = "m=%d,t=%d,p=1"
	hashPrefix    = "$argon2id$v=19$"

	maxWaiting = 32
)

// PasswordHash is a password that is ready to store. The zero value is no password.
type PasswordHash struct{ encoded string }

// Value implements [driver.Valuer], for a hash that waits outside an account.
func (p PasswordHash) Value() (driver.Value, error) { return p.encoded, nil }

// Scan implements [database/sql.Scanner].
func (p *PasswordHash) Scan(value any) error {
	p.encoded, _ = value.(string)
	return nil
}

// PasswordFaults returns what is wrong with a new password, as faults of field.
func PasswordFaults(field, password string) []policy.Fault {
	if length := utf8.RuneCountInString(password); length < MinPassword || length > MaxPassword || !utf8.ValidString(password) {
		return []policy.Fault{{Field: field, Reason: fmt.Sprintf("a password is %d to %d characters", MinPassword, MaxPassword)}}
	}
	return nil
}

// HashPassword is slow, so call it before a transaction. Its error is an *Invalid or [ErrBusy].
func (s *Store) HashPassword(ctx context.Context, password string) (PasswordHash, error) {
	if err := InvalidIfAny(PasswordFaults("password", password)); err != nil {
		return PasswordHash{}, err
	}
	r := recipe{memoryKiB: hashMemoryKiB, passes: hashPasses, salt: make([]byte, saltBytes)}
	_, _ = rand.Read(r.salt) // It never fails.
	sum, err := s.hasher.derive(ctx, password, r)
	if err != nil {
		return PasswordHash{}, err
	}
	encode := base64.RawStdEncoding.EncodeToString
	return PasswordHash{fmt.Sprintf(hashPrefix+costFormat+"$%s$%s", r.memoryKiB, r.passes, encode(r.salt), encode(sum))}, nil
}

type recipe struct {
	memoryKiB, passes uint32
	salt              []byte
}

// parse gives an absent or damaged hash the usual cost, and a sum that nothing matches.
func (p PasswordHash) parse() (r recipe, sum []byte) {
	if parts := strings.Split(strings.TrimPrefix(p.encoded, hashPrefix), "$"); len(parts) == 3 {
		_, costErr := fmt.Sscanf(parts[0], costFormat, &r.memoryKiB, &r.passes)
		salt, saltErr := base64.RawStdEncoding.DecodeString(parts[1])
		sum, sumErr := base64.RawStdEncoding.DecodeString(parts[2])
		affordable := r.passes >= 1 && r.passes <= 16 && r.memoryKiB <= 256<<10
		if errors.Join(costErr, saltErr, sumErr) == nil && affordable {
			r.salt = salt
			return r, sum
		}
	}
	return recipe{hashMemoryKiB, hashPasses, make([]byte, saltBytes)}, nil
}

// hasher bounds the memory and the cores that hashing can take.
type hasher struct {
	admitted, running chan struct{}
}

func newHasher() *hasher {
	atOnce := 1
	if runtime.GOMAXPROCS(0) >= 4 {
		atOnce = 2
	}
	return &hasher{make(chan struct{}, atOnce+maxWaiting), make(chan struct{}, atOnce)}
}

func (h *hasher) derive(ctx context.Context, password string, r recipe) ([]byte, error) {
	select {
	case h.admitted <- struct{}{}:
		defer func() { <-h.admitted }()
	default:
		return nil, ErrBusy
	}
	select {
	case h.running <- struct{}{}:
		defer func() { <-h.running }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	// Keyboards differ in how they spell an accented letter.
	return argon2.IDKey(norm.NFKC.Bytes([]byte(password)), r.salt, r.passes, r.memoryKiB, 1, hashBytes), nil
}

// matches takes as long when there is no hash.
func (h *hasher) matches(ctx context.Context, stored PasswordHash, password string) (bool, error) {
	if len(password) > MaxPassword*utf8.UTFMax {
		stored, password = PasswordHash{}, ""
	}
	r, want := stored.parse()
	sum, err := h.derive(ctx, password, r)
	return err == nil && subtle.ConstantTimeCompare(sum, want) == 1, err
}
