package haclient

import (
	"context"
	"fmt"
	"net/http"
)

// State is an entity's state, as REST and get_states give it.
type State struct {
	EntityID     string `json:"entity_id"`
	State        string `json:"state"`
	Attributes   Object `json:"attributes"`
	LastChanged  string `json:"last_changed"`
	LastReported string `json:"last_reported"`
	LastUpdated  string `json:"last_updated"`
	Context      Object `json:"context"`
}

// State reads one entity. A missing one is an error.
func (c *Client) State(ctx context.Context, entityID string) (State, error) {
	var state State
	err := c.JSON(ctx, http.MethodGet, "/api/states/"+entityID, nil, &state)
	return state, err
}

// WaitState polls until the entity exists and is in the wanted state.
func (c *Client) WaitState(ctx context.Context, entityID, want string) error {
	return Poll(ctx, func() error {
		got, err := c.State(ctx, entityID)
		if err == nil && got.State != want {
			return fmt.Errorf("%s is %q, want %q", entityID, got.State, want)
		}
		return err
	})
}

// CallService calls a service over REST. A refusal is an error.
func (c *Client) CallService(ctx context.Context, domain, service string, data Object) error {
	if data == nil {
		data = Object{}
	}
	return c.JSON(ctx, http.MethodPost, "/api/services/"+domain+"/"+service, data, nil)
}
