//go:build !quick

package parity

import (
	"slices"
	"strings"
	"testing"

	"latchkey/internal/server/haapi"
	"latchkey/test/harness/verify"
)

// refused gives the reason for each command of Core that Latchkey does not offer.
// A name that ends in * stands for the commands so named that Core keeps for administrators.
var refused = map[string]string{
	"it acts on the account behind ha_token, or gives out credentials": `
		auth/delete_all_refresh_tokens auth/delete_refresh_token auth/depose_mfa auth/long_lived_access_token
		auth/refresh_token_set_expiry auth/refresh_tokens auth/setup_mfa auth/sign_path auth/* config/auth*
		config/auth_provider/homeassistant/change_password frontend/set_user_data person/update_own_profile web_rtc/ice_servers
		application_credentials/config application_credentials/config_entry application_credentials/list application_credentials/subscribe
		application_credentials/* brands/access_token map_tiles/access_token webhook/list`,
	"it changes something outside a service call, where no grant is checked": `
		calendar/event/create calendar/event/delete calendar/event/update todo/item/move camera/update_prefs
		conversation/prepare conversation/process assist_pipeline/run logger/integration_log_level logger/log_level
		recorder/update_statistics_issues repairs/ignore_issue webhook/handle
		assist_satellite/intercept_wake_word assist_satellite/set_wake_words assist_satellite/test_connection
		recorder/adjust_sum_statistics recorder/change_statistics_unit recorder/clear_statistics recorder/import_statistics
		recorder/update_statistics_metadata homeassistant/expose_entity homeassistant/expose_new_entities/set
		config/area_registry/* config/category_registry/* config/core/* config/device_registry/* config/entity_registry/*
		config/floor_registry/* config/label_registry/* counter/* input_* person/* schedule/* tag/* timer/* zone/* image/*
		ai_task/preferences/set dismiss_system_state energy/save_prefs frontend/* media_source/*`,
	"it leads to media or links that go round Latchkey": `
		camera/stream camera/webrtc/candidate camera/webrtc/get_client_config camera/webrtc/offer image/list image/subscribe
		media_player/browse_media media_player/search_media media_source/browse_media media_source/resolve_media
		media_source/search_media network/url`,
	"it evaluates or runs triggers, conditions, templates or scripts against the whole home": `
		template/start_preview validate_config conversation/agent/homeassistant/debug subscribe_condition
		subscribe_trigger test_condition execute_script`,
	"it describes triggers, conditions and device actions, which a client could not then use": `
		condition_platforms/subscribe trigger_platforms/subscribe get_conditions_for_target get_triggers_for_target
		device_automation/action/capabilities device_automation/action/list device_automation/condition/capabilities
		device_automation/condition/list device_automation/trigger/capabilities device_automation/trigger/list`,
	"it gives configuration or records of no fixed shape, which can name anything and hold secrets": `
		automation/config script/config repairs/get_issue_data repairs/list_issues logbook/get_action_calls
		trace/* blueprint/* diagnostics/* system_log/* conversation/chat_log/* conversation/sentences/list`,
	"it serves the dashboards of Core's own UI, which can name anything": `
		lovelace/config lovelace/dashboards/list lovelace/dashboards/subscribe lovelace/info lovelace/resources
		lovelace/resources/list lovelace/resources/subscribe lovelace/* frontend/subscribe_extra_js
		energy/get_prefs energy/info energy/solar_forecast energy/validate`,
	"it describes or sets up the installation, which is no part of a grant": `
		config_entries/get config_entries/subscribe config_entries/* hardware/info hardware/subscribe_system_status system_health/info
		integration/descriptions integration/setup_info integration/wait subscribe_bootstrap_integrations subscribe_bootstrap_progress
		subscribe_system_state labs/subscribe labs/* logger/log_info conversation/agent/homeassistant/language_scores
		ai_task/preferences/get assist_pipeline/language/list assist_pipeline/pipeline/get assist_pipeline/pipeline/list
		assist_pipeline/pipeline/subscribe assist_pipeline/* homeassistant/expose_new_entities/get recorder/database_usage
		analytics* backup/* http/* llm/* marketplace/* network*`,
}

// recentCommands are offered, but the oldest Core lacks them.
const recentCommands = `calendar/event/subscribe config/device_registry/list_composite_splits config/device_registry/list_linked_devices
	config/entity_registry/settings/get explain_target radio_frequency/list recorder/entity_options/get slugify
	timer_list/item/list timer_list/item/subscribe vacuum/get_segments`

// lacks reports whether the Core under test lacks a command that Latchkey offers.
func lacks(name string) bool {
	return !home.Release.IsCurrent() && slices.Contains(strings.Fields(recentCommands), name)
}

func TestEveryCommandOfCoreIsOfferedOrRefusedOnPurpose(t *testing.T) {
	p := newPair(t)
	var needsAdmin map[string]bool
	verify.NoError(t, p.core.MustConnect(t).Call(t.Context(), object{"type": "command_list"}, &needsAdmin))
	offered, socket := haapi.Commands(), p.latchkey.MustConnect(t)
	for _, name := range offered {
		if _, has := needsAdmin[name]; has == lacks(name) {
			t.Errorf("%s is offered, and Core having it is %t", name, has)
		}
	}
	for name, admin := range needsAdmin {
		reason := reasonToRefuse(name, admin && !slices.Contains(offered, name))
		if reason == "" {
			if !slices.Contains(offered, name) {
				t.Errorf("Core has %s: offer it, or give the reason to refuse it", name)
			}
			continue
		}
		reply, err := socket.Command(t.Context(), object{"type": name})
		if verify.NoError(t, err); codeOf(reply) != "unknown_command" {
			t.Errorf("%s got %.200s, though %s", name, reply, reason)
		}
	}
	if needsAdmin["get_states"] || !needsAdmin["config/auth/list"] {
		t.Errorf("administrators' commands are not told from others: %v", needsAdmin)
	}
}

func reasonToRefuse(name string, byPattern bool) string {
	for reason, names := range refused {
		for listed := range strings.FieldsSeq(names) {
			if start, isPattern := strings.CutSuffix(listed, "*"); listed == name || isPattern && byPattern && strings.HasPrefix(name, start) {
				return reason
			}
		}
	}
	return ""
}
