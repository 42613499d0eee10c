package demo

import (
	"cmp"
	"strings"
	"unicode"
)

// Newer Core makes the name of an entity on a device from two: the device's, and then its own.

// ownName takes the device's name off the front of an entity's.
func (h *Home) ownName(full, deviceID string) (own string, nameless bool) {
	d := h.devices.get(deviceID)
	if !h.newer || d == nil || d.Name == "" {
		return full, false
	}
	if strings.EqualFold(full, d.Name) {
		return "", true
	}
	rest, found := strings.CutPrefix(full, d.Name+" ")
	if !found || rest == "" {
		return full, false
	}
	letters := []rune(rest)
	letters[0] = unicode.ToUpper(letters[0])
	return string(letters), false
}

// givenName is the friendly name of an entity that the user has named, or else "".
func (h *Home) givenName(e *entry) string {
	d := h.devices.get(e.DeviceID)
	if !h.newer || d == nil || e.name == "" {
		return e.name
	}
	return strings.TrimSpace(cmp.Or(d.nameByUser, d.Name) + " " + e.name)
}

// checkOwnArea refuses an update that leaves an entity with an area, but no name, of its own.
func (e *entry) checkOwnArea(args object) *failure {
	area, name := e.AreaID, e.name
	assignTexts(args, map[string]*string{"area_id": &area, "name": &name})
	if e.nameless && name == "" && area != "" && (area != e.AreaID || name != e.name) {
		return fail(codeInvalidInfo, "An entity without a name of its own cannot have an area of its own, set the area on its device instead")
	}
	return nil
}
