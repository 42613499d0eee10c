package policy

import (
	"slices"
	"strings"
)

var coreEvents = []string{
	"*", "state_changed", "state_reported", "call_service", "component_loaded", "core_config_updated",
	"service_registered", "service_removed", "logbook_entry", "logging_changed", "system_log_event",
	"automation_triggered", "automation_reloaded", "script_started", "scene_reloaded",
	"themes_updated", "panels_updated", "lovelace_updated", "labs_updated", "persistent_notifications_updated",
	"shopping_list_updated", "user_added", "user_updated", "user_removed", "config_entry_discovered",
	"data_entry_flow_progressed", "data_entry_flow_progress_update", "device_tracker_new_device",
}

// IsCoreEvent reports whether Core itself gives meaning to an event type. Such
// events speak of the whole home, or are acted on, so no grant can list them.
func IsCoreEvent(eventType string) bool {
	eventType = strings.ToLower(eventType)
	return slices.Contains(coreEvents, eventType) ||
		strings.HasSuffix(eventType, "_registry_updated") ||
		strings.HasPrefix(eventType, "event_") && strings.HasSuffix(eventType, "_reloaded") ||
		slices.ContainsFunc([]string{"homeassistant_", "recorder_", "timer."}, func(prefix string) bool {
			return strings.HasPrefix(eventType, prefix)
		})
}
