// Package homeapi tests the routes on devices, areas, scenes, automations,
// plugins and webhooks against real Core, by their effect there.
package homeapi
