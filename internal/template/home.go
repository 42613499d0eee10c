package template

import (
	"iter"
	"time"

	"latchkey/internal/wire"
)

// Home is the home as one caller sees it: what is hidden does not exist, and no row
// names it. It must not change during a render, and nothing that it returns is changed.
type Home interface {
	Config() Config
	Now() time.Time
	// State returns nil for an entity without one.
	State(id string) *wire.State
	// States and Rows are in Core's order.
	States() []*wire.State
	Rows(of Registry) iter.Seq[Row]
	Row(of Registry, id string) (Row, bool)
	// Source is the integration that provides an entity, as entity/source names it, or "".
	Source(entityID string) string
	// IntegrationEntities answers integration_entities. If it reports false, that is an Inexact error.
	IntegrationEntities(titleOrDomain string) (ids []string, known bool)
}

// Config is what templates need of Core's configuration.
type Config struct {
	// Oldest is a Core before 2026.12.
	Oldest bool
	// Zone is the home's, and may not be nil. ProcessZone is that of Core's process, in
	// which Python reads a naive datetime. It defaults to Zone, as under the Supervisor.
	Zone, ProcessZone *time.Location
	// Located is false if the home's place is withheld.
	Located             bool
	Latitude, Longitude float64
	Miles               bool
	// Started is when Core did. In its lists by area, device and label, rows that changed since come last.
	Started time.Time
}

// Registry names one of Core's registries, as its commands spell it.
type Registry string

const (
	Areas    Registry = "area"
	Floors   Registry = "floor"
	Labels   Registry = "label"
	Devices  Registry = "device"
	Entities Registry = "entity"
)

// Row is one entry of a registry, with its own links and none that it inherits. An entity's ID is its entity id.
type Row struct {
	ID, Area, Floor, Device, Parent string
	Labels                          []string
	// JSON is the row as the registry's list gives it.
	JSON wire.Raw
}
