package demo

import (
	"maps"
	"slices"
)

// The home stands in Reykjavik, whose clocks show UTC all year.
const (
	latitude  = 64.1466
	longitude = -21.9426
	timeZone  = "Atlantic/Reykjavik"
)

const (
	ownerID = "5f1c0a7d9b3e4c62a8d4e6f07b19c253"
	guestID = "c84e2b6a10f94d37b5a3d9e82c7f6014"
)

func (h *Home) coreState() string {
	if h.starting {
		return "STARTING"
	}
	return "RUNNING"
}

func (h *Home) components() []string {
	names := map[string]bool{}
	for _, s := range h.services {
		names[s.domain] = true
	}
	for _, name := range []string{
		"api", "auth", "binary_sensor", "config", "demo", "group", "history", "http", "image", "person",
		"recorder", "sensor", "sun", "switch_as_x", "websocket_api", "zone",
	} {
		names[name] = true
	}
	return slices.Sorted(maps.Keys(names))
}

func (h *Home) config() object {
	folders := []string{"/config/www", "/media"}
	config := object{
		"allowlist_external_dirs": folders, "whitelist_external_dirs": folders, "allowlist_external_urls": []string{},
		"components": h.components(), "config_dir": "/config", "config_source": "storage",
		"country": "IS", "currency": "ISK", "language": "en", "time_zone": timeZone, "location_name": "Demo home",
		"latitude": latitude, "longitude": longitude, "elevation": 18, "radius": 100,
		"external_url": nil, "internal_url": nil, "debug": false, "recovery_mode": false, "safe_mode": false,
		"state": h.coreState(), "version": h.version,
		"unit_system": object{
			"length": "km", "accumulated_precipitation": "mm", "area": "m²", "mass": "g",
			"pressure": "Pa", "temperature": "°C", "volume": "L", "wind_speed": "m/s",
		},
	}
	if h.newer {
		config["logging"] = object{"log_file_disabled_reason": nil}
	}
	return config
}

func currentUser() any {
	return object{
		"id": ownerID, "name": "Owner", "is_owner": true, "is_admin": true,
		"credentials": []object{{"auth_provider_type": "homeassistant", "auth_provider_id": nil}},
		"mfa_modules": []object{{"id": "totp", "name": "Authenticator app", "enabled": false}},
	}
}

func listUsers() any {
	user := func(id, name, group string) object {
		return object{
			"id": id, "username": slugify(name), "name": name, "is_owner": id == ownerID, "is_active": true, "local_only": false,
			"system_generated": false, "group_ids": []string{group}, "credentials": []object{{"type": "homeassistant"}},
		}
	}
	return []object{user(ownerID, "Owner", "system-admin"), user(guestID, "Guest", "system-users")}
}
