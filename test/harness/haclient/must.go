package haclient

import "testing"

// MustConnect is [Client.Connect] for a socket that the test needs. It closes when the test ends.
func (c *Client) MustConnect(t testing.TB) *Socket {
	t.Helper()
	socket, err := c.Connect(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(socket.Close)
	return socket
}

// MustSubscribe is [Socket.Subscribe] for a subscription that the test needs.
func (s *Socket) MustSubscribe(t testing.TB, command Object) *Subscription {
	t.Helper()
	subscription, err := s.Subscribe(t.Context(), command)
	if err != nil {
		t.Fatal(err)
	}
	return subscription
}
