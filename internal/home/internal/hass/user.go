package hass

import (
	"context"
	"strings"
)

// DialAs opens a socket with a user's token in place of ours. A baseURL leads
// straight to Core, past a proxy that takes only our token. Core's certificate
// seldom has the name by which add-ons reach it, so on that path it is not checked.
func (c *Client) DialAs(ctx context.Context, token, baseURL string) (*Socket, error) {
	dialer := *c.dialer
	as := &Client{options: c.options, dialer: &dialer}
	as.options.Token = token
	if baseURL != "" {
		as.options.SocketURL = "ws" + strings.TrimPrefix(baseURL, "http") + "/api/websocket"
		dialer.TLSClientConfig = dialer.TLSClientConfig.Clone()
		dialer.TLSClientConfig.InsecureSkipVerify = true
	}
	return as.dial(ctx, maxReplyBytes)
}
