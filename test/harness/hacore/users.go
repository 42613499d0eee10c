package hacore

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"latchkey/test/harness/haclient"
)

// Password is every user's password. The owner's username is "owner".
const Password = "test-home-password"

// AddUser makes an ordinary user or an administrator, and returns its id and a
// long-lived access token. The username is the name in lower case.
func (c *Core) AddUser(ctx context.Context, name string, admin bool) (id, token string, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	id, token, err = c.addUser(ctx, name, admin)
	return id, token, c.explain("add user "+name, err)
}

func (c *Core) addUser(ctx context.Context, name string, admin bool) (id, token string, err error) {
	socket, err := c.Client().Connect(ctx)
	if err != nil {
		return "", "", err
	}
	defer socket.Close()

	group := "system-users"
	if admin {
		group = "system-admin"
	}
	var created struct{ User struct{ ID string } }
	err = socket.Call(ctx, haclient.Object{"type": "config/auth/create", "name": name, "group_ids": []string{group}}, &created)
	if err != nil {
		return "", "", err
	}
	username := strings.ToLower(name)
	err = socket.Call(ctx, haclient.Object{
		"type": "config/auth_provider/homeassistant/create", "user_id": created.User.ID,
		"username": username, "password": Password,
	}, nil)
	if err != nil {
		return "", "", err
	}
	code, err := c.signIn(ctx, username)
	if err != nil {
		return "", "", err
	}
	return c.redeem(ctx, code)
}

// onboard makes the owner. It skips the later steps, which set up online services.
func (c *Core) onboard(ctx context.Context) error {
	client := haclient.New(c.URL, "")
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	err := haclient.Poll(ctx, func() error {
		if fault := c.checkLog(ctx); fault != nil {
			abort(fault)
			return errors.New("gave up waiting")
		}
		return client.JSON(ctx, http.MethodGet, "/api/onboarding", nil, nil)
	})
	if err != nil {
		return err
	}
	var step struct {
		AuthCode string `json:"auth_code"`
	}
	err = client.JSON(ctx, http.MethodPost, "/api/onboarding/users", haclient.Object{
		"name": "Owner", "username": "owner", "password": Password, "language": "en", "client_id": c.URL,
	}, &step)
	if err != nil {
		return err
	}
	c.OwnerID, c.Token, err = c.redeem(ctx, step.AuthCode)
	return err
}

// signIn goes through the login flow and returns an authorization code.
func (c *Core) signIn(ctx context.Context, username string) (string, error) {
	client := haclient.New(c.URL, "")
	var flow struct {
		ID     string `json:"flow_id"`
		Result string
		Errors map[string]string
	}
	err := client.JSON(ctx, http.MethodPost, "/auth/login_flow", haclient.Object{
		"client_id": c.URL, "redirect_uri": c.URL, "handler": []any{"homeassistant", nil},
	}, &flow)
	if err != nil {
		return "", err
	}
	err = client.JSON(ctx, http.MethodPost, "/auth/login_flow/"+flow.ID, haclient.Object{
		"client_id": c.URL, "username": username, "password": Password,
	}, &flow)
	if err == nil && flow.Result == "" {
		return "", fmt.Errorf("sign in: %v", flow.Errors)
	}
	return flow.Result, err
}

// redeem turns an authorization code into its user's id and a long-lived token.
func (c *Core) redeem(ctx context.Context, code string) (id, token string, err error) {
	var session struct {
		AccessToken string `json:"access_token"`
	}
	form := url.Values{"grant_type": {"authorization_code"}, "code": {code}, "client_id": {c.URL}}
	if err := haclient.New(c.URL, "").JSON(ctx, http.MethodPost, "/auth/token", form, &session); err != nil {
		return "", "", err
	}
	socket, err := haclient.New(c.URL, session.AccessToken).Connect(ctx)
	if err != nil {
		return "", "", err
	}
	defer socket.Close()

	var user struct{ ID string }
	if err := socket.Call(ctx, haclient.Object{"type": "auth/current_user"}, &user); err != nil {
		return "", "", err
	}
	name := "Tests " + rand.Text()
	err = socket.Call(ctx, haclient.Object{"type": "auth/long_lived_access_token", "client_name": name, "lifespan": 365}, &token)
	if err != nil {
		return "", "", err
	}
	c.lastToken = name
	return user.ID, token, nil
}

// waitTokenSaved waits out the second for which Core holds a new token only in memory.
func (c *Core) waitTokenSaved() error {
	return haclient.Poll(context.Background(), func() error {
		if !c.process.running() {
			return nil
		}
		store, err := os.ReadFile(filepath.Join(c.Dir, ".storage", "auth"))
		if err == nil && !bytes.Contains(store, []byte(c.lastToken)) {
			return errors.New("the newest token is not saved yet")
		}
		return err
	})
}
