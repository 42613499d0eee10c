// Package stream tests /api/v1/events and its stream: against real Core, and
// against the simulated home for outages and floods.
package stream
