// Package etag keeps an old copy of something from overwriting a newer change.
//
// Whatever can be edited has a method ETag, made with [Of] from the fields that an
// edit can set. A door puts the client's If-Match in the context with [Expecting],
// and whoever writes calls [Check] where no other writer can come between: inside
// its transaction, or under its lock.
package etag

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"

	"latchkey/internal/problem"
)

// ErrStale says that the client's copy is not the latest.
var ErrStale = problem.New(problem.Stale, "precondition_failed",
	"This has been changed since you read it, so nothing was saved. Read it again, and send its new ETag as If-Match.")

// Of returns the quoted tag of some fields, which must be fit for JSON. Leave out what
// changes by itself, such as a time of last use, and secrets, which a tag would let one guess at.
func Of(fields ...any) string {
	text, err := json.Marshal(fields)
	if err != nil {
		panic("etag: " + err.Error())
	}
	sum := sha256.Sum256(text)
	return fmt.Sprintf(`"%x"`, sum[:12])
}

type expectedKey struct{}

// Expecting returns a context in which [Check] passes only the tags of an If-Match
// header. For an empty one, and for "*", it passes all.
func Expecting(ctx context.Context, ifMatch string) context.Context {
	if ifMatch = strings.TrimSpace(ifMatch); ifMatch == "*" {
		ifMatch = ""
	}
	return context.WithValue(ctx, expectedKey{}, ifMatch)
}

// Expected reports whether [Check] could fail, for a writer to whom the current tag costs a lookup.
func Expected(ctx context.Context) bool { return expectedIn(ctx) != "" }

func expectedIn(ctx context.Context) string {
	ifMatch, _ := ctx.Value(expectedKey{}).(string)
	return ifMatch
}

// Check returns [ErrStale] if the client expects another tag than the current one.
func Check(ctx context.Context, current string) error {
	if !Expected(ctx) {
		return nil
	}
	for tag := range strings.SplitSeq(expectedIn(ctx), ",") {
		// A proxy that compresses a reply marks its tag as weak, and a shell eats quotes.
		if bare := strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`); bare != "" && `"`+bare+`"` == current {
			return nil
		}
	}
	return ErrStale
}
