package query

import (
	"slices"

	"latchkey/internal/etag"
	"latchkey/internal/home/homeerr"
	"latchkey/internal/home/internal/guard"
	"latchkey/internal/home/mirror"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// Area is a room or the like, as one caller sees it.
type Area struct {
	ID, Name, Icon string
	// Floor is an id, and is empty when the area is on none.
	Floor, FloorName string
	Labels           []string
	// Devices are the ids of the entities in it that the caller may read, in Core's order.
	Devices []string
}

// Areas returns the areas that the caller may know of, in Core's order: all of
// them, or those that hold an entity which it may read.
func (r *Reader) Areas(c policy.Caller) ([]Area, error) {
	return guard.Read(r.guard, &c, func(house *mirror.House) ([]Area, error) {
		devices := map[string][]string{}
		for _, slot := range house.ReadableSlots(c.Access) {
			if e := house.Entities[slot.State.ID]; e.Area != "" {
				devices[e.Area] = append(devices[e.Area], e.ID)
			}
		}
		var areas []Area
		for _, row := range house.Registries[mirror.Areas].Rows {
			if len(devices[row.ID]) > 0 || c.Access.ReadsAll() {
				areas = append(areas, areaOf(house, row, devices[row.ID]))
			}
		}
		return areas, nil
	})
}

// Area finds one of them by its id, or else by its name.
func (r *Reader) Area(c policy.Caller, text string) (Area, error) {
	areas, err := r.Areas(c)
	if err != nil {
		return Area{}, err
	}
	i := slices.IndexFunc(areas, func(a Area) bool { return a.ID == text })
	if i < 0 {
		i = slices.IndexFunc(areas, func(a Area) bool { return sameText(a.Name, text) })
	}
	if i < 0 {
		return Area{}, homeerr.NewMissing("area")
	}
	return areas[i], nil
}

// ETag changes with the area's devices.
func (a Area) ETag() string { return etag.Of(a.ID, slices.Sorted(slices.Values(a.Devices))) }

func areaOf(house *mirror.House, row *mirror.Row, devices []string) Area {
	area := Area{ID: row.ID, Name: row.Name, Icon: wire.Text(wire.Member(row.JSON, "icon")), Devices: devices}
	if floor := house.Registries.Row(mirror.Floors, wire.Text(wire.Member(row.JSON, "floor_id"))); floor != nil {
		area.Floor, area.FloorName = floor.ID, floor.Name
	}
	for label := range wire.Items(wire.Member(row.JSON, "labels")) {
		area.Labels = append(area.Labels, wire.Text(label))
	}
	return area
}
