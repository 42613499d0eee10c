package account

import (
	"context"
	"crypto/rand"
	"database/sql/driver"
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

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

// HashPassword is slow, so call it before a transaction. Its error is [problem.Invalid] or [ErrBusy].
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
	return r.encode(sum), nil
}

type recipe struct {
	memoryKiB, passes uint32
	salt              []byte
}

func (r recipe) encode(sum []byte) PasswordHash {
	text := base64.RawStdEncoding.EncodeToString
	return PasswordHash{fmt.Sprintf(hashPrefix+costFormat+"$%s$%s", r.memoryKiB, r.passes, text(r.salt), text(sum))}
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
