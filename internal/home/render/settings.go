package render

import (
	"fmt"
	"sync/atomic"
	"time"

	"latchkey/internal/home/mirror"
	"latchkey/internal/template"
	"latchkey/internal/wire"
)

// settings keeps what templates need of Core's configuration, until that changes or Core goes.
type settings struct {
	last atomic.Pointer[parsedSettings]
}

type parsedSettings struct {
	from   wire.Raw
	config template.Config
}

func (s *settings) forget() { s.last.Store(nil) }

func (s *settings) of(house *mirror.House) template.Config {
	last := s.last.Load()
	// The mirror replaces its JSON and never changes it, so the address tells.
	if last == nil || len(last.from) != len(house.Config) || len(last.from) > 0 && &last.from[0] != &house.Config[0] {
		last = &parsedSettings{house.Config, parseSettings(house)}
		s.last.Store(last)
	}
	return last.config
}

// parseSettings leaves ProcessZone to be the home's, as the Supervisor sets it. No API tells it.
func parseSettings(house *mirror.House) template.Config {
	member := func(name string) wire.Raw { return wire.Member(house.Config, name) }
	config := template.Config{Zone: time.UTC, Miles: wire.Text(wire.Member(member("unit_system"), "length")) == "mi", Started: time.Now()}
	if zone, err := time.LoadLocation(wire.Text(member("time_zone"))); err == nil {
		config.Zone = zone
	}
	config.Located = wire.Unmarshal(member("latitude"), &config.Latitude) == nil && wire.Unmarshal(member("longitude"), &config.Longitude) == nil
	var year, month int
	_, err := fmt.Sscanf(house.Version, "%d.%d", &year, &month)
	config.Oldest = err == nil && year*100+month < 202612
	// Core writes every state anew when it starts, so the oldest tells when that was.
	for _, slot := range house.Slots {
		if changed := time.UnixMicro(slot.State.Changed); changed.Before(config.Started) {
			config.Started = changed
		}
	}
	return config
}
