package parity

import (
	"embed"
	"slices"
	"strings"
	"testing"

	"latchkey/internal/server/haapi"
	"latchkey/test/hacore"
	"latchkey/test/verify"
)

//go:embed command_list/*.py command_list/*.json
var commandList embed.FS

// coreOptions add the component that lists Core's commands, and things that only its storage or settings hold.
func coreOptions() (hacore.Options, error) {
	options := hacore.Options{
		YAML:  "command_list:\nfrontend: {themes: {night: {primary-color: black}}}",
		Files: map[string]string{},
	}
	for _, name := range []string{"command_list/__init__.py", "command_list/manifest.json"} {
		content, err := commandList.ReadFile(name)
		if err != nil {
			return options, err
		}
		options.Files["custom_components/"+name] = string(content)
	}
	return options, nil
}

// refused gives the reason for each command that Core does not keep for administrators, and Latchkey does not offer.
var refused = map[string]string{
	"it acts on the account behind ha_token, or gives out credentials": `
		auth/delete_all_refresh_tokens auth/delete_refresh_token auth/depose_mfa auth/long_lived_access_token
		auth/refresh_token_set_expiry auth/refresh_tokens auth/setup_mfa auth/sign_path
		config/auth_provider/homeassistant/change_password frontend/set_user_data web_rtc/ice_servers
		application_credentials/config application_credentials/config_entry application_credentials/list application_credentials/subscribe`,
	"it changes something outside a service call, where no grant is checked": `
		calendar/event/create calendar/event/delete calendar/event/update todo/item/move camera/update_prefs
		conversation/prepare conversation/process logger/integration_log_level logger/log_level
		recorder/update_statistics_issues repairs/ignore_issue`,
	"it leads to media or links that go round Latchkey": `
		camera/stream camera/webrtc/candidate camera/webrtc/get_client_config camera/webrtc/offer image/list image/subscribe
		media_player/browse_media media_player/search_media media_source/browse_media media_source/resolve_media network/url`,
	"it evaluates what the client sends against the whole home": `
		template/start_preview validate_config extract_from_target search/related conversation/agent/homeassistant/debug
		get_conditions_for_target get_services_for_target get_triggers_for_target config/entity_registry/get_automatic_entity_ids`,
	"it gives configuration of no fixed shape, which can name anything and hold secrets": `
		automation/config script/config lovelace/config lovelace/dashboards/list lovelace/dashboards/subscribe lovelace/info
		lovelace/resources lovelace/resources/list lovelace/resources/subscribe repairs/get_issue_data repairs/list_issues`,
	"it describes the installation, which is no part of a grant": `
		config_entries/get config_entries/subscribe entity/source hardware/info hardware/subscribe_system_status system_health/info
		integration/setup_info integration/wait subscribe_bootstrap_integrations labs/subscribe logger/log_info
		recorder/validate_statistics conversation/agent/list conversation/agent/homeassistant/language_scores
		stt/engine/list tts/engine/get tts/engine/list tts/engine/voices camera/get_prefs`,
	"it serves only the editors of Core's own UI": `
		condition_platforms/subscribe trigger_platforms/subscribe frontend/subscribe_extra_js
		device_automation/action/capabilities device_automation/action/list device_automation/condition/capabilities
		device_automation/condition/list device_automation/trigger/capabilities device_automation/trigger/list
		counter/subscribe input_boolean/subscribe input_button/subscribe input_datetime/subscribe input_number/subscribe
		input_select/subscribe input_text/subscribe schedule/subscribe tag/subscribe timer/subscribe zone/subscribe`,
	"it ties people to Core's users": `person/list person/subscribe`,
}

func TestEveryCommandOfCoreIsOfferedOrRefusedOnPurpose(t *testing.T) {
	p := newPair(t)
	var atCore []string
	verify.NoError(t, p.core.MustConnect(t).Call(t.Context(), object{"type": "command_list"}, &atCore))
	reviewed, socket := haapi.Commands(), p.latchkey.MustConnect(t)
	for reason, names := range refused {
		for name := range strings.FieldsSeq(names) {
			reviewed = append(reviewed, name)
			reply, err := socket.Command(t.Context(), object{"type": name})
			if verify.NoError(t, err); codeOf(reply) != "unknown_command" {
				t.Errorf("%s got %.200s, though %s", name, reply, reason)
			}
		}
	}
	for _, name := range atCore {
		if !slices.Contains(reviewed, name) {
			t.Errorf("Core has %s: offer it, or give the reason to refuse it", name)
		}
	}
	if !slices.Contains(atCore, "get_states") || slices.Contains(atCore, "config/auth/list") {
		t.Errorf("these are not an ordinary user's commands: %v", atCore)
	}
}
