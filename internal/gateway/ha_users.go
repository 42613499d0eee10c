package gateway

import (
	"context"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/users"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/signin"
	"latchkey/internal/problem"
	"latchkey/internal/server"
)

const haUsersRetry = 5 * time.Second

// haUsers keeps the accounts of Home Assistant's users in step with Core, so
// that a demotion there reaches their sessions and tokens here.
type haUsers struct {
	house    *users.Lookup
	accounts *account.Store
	logger   *slog.Logger
	// syncing keeps an older list from overtaking a newer one.
	syncing sync.Mutex
}

func (u *haUsers) follow(ctx context.Context) {
	var retry <-chan time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-u.house.HAUsersChanged():
		case <-retry:
		}
		retry = nil
		if _, err := u.sync(ctx, ""); err != nil && !errors.Is(err, homeerr.ErrUnavailable) && ctx.Err() == nil {
			u.logger.Error("cannot follow Home Assistant's users; will keep trying", "error", err)
			retry = time.After(haUsersRetry)
		}
	}
}

// sync takes up Core's list, and returns the account of the user with this id if they are active.
func (u *haUsers) sync(ctx context.Context, haUserID string) (userID string, err error) {
	u.syncing.Lock()
	defer u.syncing.Unlock()
	listed, err := u.house.HAUsers(ctx)
	if err != nil {
		return "", err
	}
	users := make([]account.HAUser, len(listed))
	for i, user := range listed {
		users[i] = account.HAUser(user)
	}
	if err := u.accounts.SyncHAUsers(ctx, users); err != nil {
		return "", err
	}
	if i := slices.IndexFunc(users, func(user account.HAUser) bool { return user.ID == haUserID && user.Active }); i >= 0 {
		return u.accounts.ForHAUser(ctx, users[i])
	}
	return "", nil
}

// accountOf asks Core only about a user who has not been seen before.
func (u *haUsers) accountOf(ctx context.Context, haUserID string) (string, error) {
	if userID, known := u.accounts.ByHAUser(haUserID); known {
		return userID, nil
	}
	userID, err := u.sync(ctx, haUserID)
	switch {
	case errors.Is(err, homeerr.ErrUnavailable):
		return "", problem.New(problem.Unavailable, "ha_user_unchecked", "Home Assistant cannot be asked who this user is. Try again shortly.").RetryIn(haUsersRetry)
	case err == nil && userID == "":
		return "", server.ErrUnknownHAUser
	default:
		return userID, err
	}
}

// accountOfToken links the account through sync, so that a role that Core has just changed is not put back.
func (u *haUsers) accountOfToken(ctx context.Context, token string) (userID string, err error) {
	user, err := u.house.IdentifyHAToken(ctx, token)
	if err == nil {
		userID, err = u.sync(ctx, user.ID)
	}
	if errors.Is(err, homeerr.ErrBadHAToken) || err == nil && userID == "" {
		return "", signin.ErrBadHAToken
	}
	return userID, err
}
