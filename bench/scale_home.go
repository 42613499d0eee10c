//go:build linux

package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"time"

	"latchkey/internal/audit"
	"latchkey/internal/demo"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/store"
)

const (
	// A flat is two rooms, and has as many viewers at every size.
	roomSize       = followed / 2
	viewersPerFlat = 10
	auditRows      = 100_000
)

// estate is a simulated home of some multiple of the usual size, with an installation in front of it.
type estate struct {
	*installation
	home   *demo.Home
	server *httptest.Server
	flats  int
	// viewers holds a token for each socket. No two have the same grant, so they share no work.
	viewers []token.Issued
	owner   token.Issued
	// lastChange numbers the writes, as at the stand.
	lastChange int
}

func roomID(room int) string { return fmt.Sprintf("room_%d", room) }

func sensorID(room, n int) string { return fmt.Sprintf("sensor.%s_meter_%d", roomID(room), n) }

func sensorIn(room int, id string) demo.Entity {
	return demo.Entity{ID: id, State: "0", Entry: &demo.Entry{AreaID: roomID(room)}, Attributes: map[string]any{
		"state_class": "measurement", "unit_of_measurement": "W", "device_class": "power", "friendly_name": id[len("sensor."):],
	}}
}

// flatOf tells which flat a viewer sees.
func (e *estate) flatOf(viewer int) int { return viewer % e.flats }

// newEstate returns an estate whose server must be closed. Each wrapper stands in front of its home.
func newEstate(multiple int, wrappers ...func(http.Handler) http.Handler) *estate {
	e := &estate{home: demo.New(demo.Options{Empty: true}), flats: multiple * homeSize / followed}
	for room := range 2 * e.flats {
		e.home.PutArea(demo.Area{ID: roomID(room)})
		for n := range roomSize {
			e.home.PutEntity(sensorIn(room, sensorID(room, n)))
		}
	}
	e.home.PutEntity(demo.Entity{ID: lamp, State: "off"})
	var handler http.Handler = e.home
	for _, wrap := range wrappers {
		handler = wrap(handler)
	}
	e.server = httptest.NewServer(handler)
	return e
}

// furnish makes the installation, with its tokens and its audit log.
func (e *estate) furnish(ctx context.Context, r *run) (err error) {
	if e.installation, err = r.install(e.server.URL, e.home.Token()); err != nil {
		return err
	}
	// By default, the oldest rows would be pruned, and the larger home would not fit.
	e.env = []string{"LATCHKEY_AUDIT_MAX_SIZE=2GB", "LATCHKEY_MEMORY_BUDGET=4GiB"}

	specs := []token.Spec{{Name: "Owner", Grant: policy.Grant{Control: []string{policy.WholeHome}}, Scopes: policy.AllScopes}}
	for viewer := range e.flats * viewersPerFlat {
		room := 2 * e.flatOf(viewer)
		specs = append(specs, token.Spec{Name: fmt.Sprintf("Viewer %d", viewer), Grant: policy.Grant{
			Read: []string{"area:" + roomID(room), "sensor." + roomID(room+1) + "_*"},
			Deny: []string{fmt.Sprintf("camera.viewer_%d", viewer)},
		}})
	}
	issued, err := e.issue(ctx, specs...)
	if err != nil {
		return err
	}
	e.owner, e.viewers = issued[0], issued[1:]
	return e.fillAudit(ctx, len(e.viewers)*auditRows/subscribers)
}

// fillAudit records calls by all the viewers, a second apart, up to now.
func (e *estate) fillAudit(ctx context.Context, rows int) error {
	db, err := store.Open(ctx, e.dataDir)
	if err != nil {
		return err
	}
	const batch = 20_000
	row, first := 0, time.Now().Add(-time.Duration(rows)*time.Second)
	log, err := audit.Open(ctx, db, audit.Options{Now: func() time.Time { return first.Add(time.Duration(row) * time.Second) }})
	for row < rows && err == nil {
		err = db.WriteFast(ctx, func(tx *sql.Tx) (err error) {
			for end := min(row+batch, rows); row < end && err == nil; row++ {
				// Each viewer has a run of rows, which keeps the filling quick.
				viewer := row * len(e.viewers) / rows
				by := e.viewers[viewer].Token
				err = log.RecordTx(tx, audit.Entry{
					Actor: audit.Actor{Source: string(policy.SourceToken), ID: by.KeyID, Name: by.Name, Address: "127.0.0.1"},
					Door:  "websocket", Action: "call_service", Subject: "homeassistant.update_entity",
					Entities: []string{sensorID(2*e.flatOf(viewer), row%roomSize)},
				})
			}
			return err
		})
	}
	return errors.Join(err, db.Close())
}
