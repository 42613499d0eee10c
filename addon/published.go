package addon

import (
	"context"
	"fmt"
	"strconv"

	"latchkey/internal/config"
)

// published asks where a port of the container is open. The owner can move or close it under Network.
func (s supervisor) published(ctx context.Context, port int) (config.Published, error) {
	var info struct {
		Hostname string          `json:"hostname"`
		Network  map[string]*int `json:"network"`
	}
	if err := s.get(ctx, "/addons/self/info", &info); err != nil {
		return config.Published{}, fmt.Errorf("ask the Supervisor for the add-on's ports: %w", err)
	}
	found := config.Published{Hostname: info.Hostname}
	if onHost := info.Network[strconv.Itoa(port)+"/tcp"]; onHost != nil {
		found.Port = *onHost
	}
	return found, nil
}
