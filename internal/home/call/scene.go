package call

import (
	"context"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/query"
	"latchkey/internal/policy"
)

// ActivateScene activates a scene that the caller controls, and returns it.
// transition is in seconds, and may be nil.
func (s *Sender) ActivateScene(ctx context.Context, c policy.Caller, id string, transition *float64) (query.Scene, error) {
	scene, err := s.reader.ControlledScene(c, id)
	if err != nil {
		target := map[string]any{"entity_id": "scene." + strings.TrimPrefix(id, "scene.")}
		return query.Scene{}, s.unsent(c, policy.Call{Domain: "scene", Service: "turn_on", Target: target}, err)
	}
	if !scene.Available {
		return query.Scene{}, homeerr.Offline()
	}
	call := policy.Call{Domain: "scene", Service: "turn_on", Target: map[string]any{"entity_id": scene.ID}}
	if transition != nil {
		call.Data = map[string]any{"transition": *transition}
	}
	if err := s.CallUnderOwnScope(ctx, c, call); err != nil {
		return query.Scene{}, err
	}
	s.guard.Settle(ctx)
	return s.reader.ControlledScene(c, scene.ID)
}
