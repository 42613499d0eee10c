package demo

import "strings"

const (
	playerPause      = 1
	playerSeek       = 2
	playerVolumeSet  = 4
	playerMute       = 8
	playerPrevious   = 16
	playerNext       = 32
	playerTurnOn     = 128
	playerTurnOff    = 256
	playerPlayMedia  = 512
	playerVolumeStep = 1024
	playerSource     = 2048
	playerStop       = 4096
	playerPlay       = 16384
	playerShuffle    = 32768
	playerRepeat     = 262144
	playerGrouping   = 524288

	cameraOnOff = 1
)

func playerServices() []*service {
	player := func(name string, each entityHandler, fields ...field) *service {
		return onEntities("media_player."+name, each, fields...)
	}
	media := dictOf(need("media_content_id", text()), need("media_content_type", text()), may("metadata", aDict()))
	return []*service{
		player("turn_on", wakes("playing")).needing(playerTurnOn),
		player("turn_off", func(c *call, e *entity) *failure {
			e.silence()
			return c.set(e, off, nil)
		}).needing(playerTurnOff),
		player("toggle", toggles).needing(playerTurnOn | playerTurnOff),
		player("media_play", wakes("playing")).needing(playerPlay),
		player("media_pause", wakes("paused")).needing(playerPause),
		player("media_stop", wakes("idle")).needing(playerStop),
		player("media_play_pause", func(c *call, e *entity) *failure {
			if e.value == "playing" {
				return wakes("paused")(c, e)
			}
			return wakes("playing")(c, e)
		}).needing(playerPlay | playerPause),
		player("media_next_track", skips(1)).needing(playerNext),
		player("media_previous_track", skips(-1)).needing(playerPrevious),
		player("media_seek", stores("seek_position", "media_position"), need("seek_position", between(0, 1<<31))).needing(playerSeek),
		player("volume_set", stores("volume_level", "volume_level"), need("volume_level", between(0, 1))).needing(playerVolumeSet),
		player("volume_up", stepsVolume(0.1)).needing(playerVolumeSet, playerVolumeStep),
		player("volume_down", stepsVolume(-0.1)).needing(playerVolumeSet, playerVolumeStep),
		player("volume_mute", stores("is_volume_muted", "is_volume_muted"), need("is_volume_muted", boolean())).needing(playerMute),
		player("select_source", stores("source", "source"), need("source", text())).needing(playerSource),
		player("shuffle_set", stores("shuffle", "shuffle"), need("shuffle", boolean())).needing(playerShuffle),
		player("repeat_set", stores("repeat", "repeat"), need("repeat", oneOf(off, "all", "one"))).needing(playerRepeat),
		player("play_media", playMedia, may("media", media.shownAs("media", nil)),
			may("media_content_id", text().unlisted()), may("media_content_type", text().unlisted()), may("extra", aDict()),
			may("enqueue", anything().shownAs("select", object{"options": []string{"play", "next", "add", "replace"}})),
			may("announce", boolean())).
			needing(playerPlayMedia).withSomeOf("media", "media_content_id").withOneOf("media", "media_content_id"),
		player("join", func(c *call, e *entity) *failure {
			return c.set(e, e.value, object{"group_members": append([]string{e.id}, textsOf(c.data["group_members"])...)})
		}, need("group_members", oneOrMore(anEntityID()))).needing(playerGrouping),
		player("unjoin", func(c *call, e *entity) *failure {
			return c.set(e, e.value, object{"group_members": []string{}})
		}).needing(playerGrouping),
	}
}

// silence removes the attributes that a player shows only while it is on.
func (e *entity) silence() {
	for name := range e.attributes {
		if strings.HasPrefix(name, "media_") || strings.HasPrefix(name, "entity_picture") {
			e.setAside(name)
			delete(e.attributes, name)
		}
	}
}

func wakes(value string) entityHandler {
	return func(c *call, e *entity) *failure {
		e.wake()
		return c.set(e, value, nil)
	}
}

func stepsVolume(step float64) entityHandler {
	return func(c *call, e *entity) *failure {
		return c.set(e, e.value, object{"volume_level": decimal(rounded(min(max(e.number("volume_level")+step, 0), 1), 2))})
	}
}

func skips(tracks int) entityHandler {
	return func(c *call, e *entity) *failure {
		if e.value == off {
			return nil
		}
		return c.set(e, e.value, trackAttributes(e, int(e.number("media_track"))+tracks))
	}
}

// trackAttributes describes a track of the one album, which repeats.
func trackAttributes(e *entity, track int) object {
	titles := []string{"First light", "Kettle on", "Rain on the skylight", "Lamps lit"}
	index := ((track-1)%len(titles) + len(titles)) % len(titles)
	attributes := object{
		"media_track": index + 1, "media_title": titles[index], "media_album_name": "A day at home",
		"media_content_id": "library://track/" + slugify(titles[index]), "media_content_type": "music", "media_duration": 180 + 17*index,
	}
	if e.token != "" {
		attributes["entity_picture"] = "/api/media_player_proxy/" + e.id + "?token=" + e.token + "&cache=" + registryID(titles[index])[:16]
	}
	return attributes
}

func playMedia(c *call, e *entity) *failure {
	media := c.data
	if c.has("media") {
		media = objectOf(c.data["media"])
	}
	if media["media_content_type"] == nil {
		return fail(codeInvalidFormat, "required key not provided @ data['media_content_type']")
	}
	e.wake()
	return c.set(e, "playing", object{
		"media_content_id": media["media_content_id"], "media_content_type": media["media_content_type"], "media_title": "Stream",
	})
}

func cameraServices() []*service {
	detects := func(enabled bool) entityHandler {
		return func(c *call, e *entity) *failure { return c.set(e, e.value, object{"motion_detection": enabled}) }
	}
	// The simulated home has no folder that Core may write to, and no streams.
	writesFile := func(c *call, _ *entity) *failure {
		return fail(codeCoreError, "Cannot write `%s`, no access to path", c.text("filename"))
	}
	return []*service{
		onEntities("camera.turn_on", becomes("streaming")),
		onEntities("camera.turn_off", becomes("idle")),
		onEntities("camera.enable_motion_detection", detects(true)),
		onEntities("camera.disable_motion_detection", detects(false)),
		onEntities("camera.snapshot", writesFile, need("filename", text())),
		onEntities("camera.record", writesFile, need("filename", text()), may("duration", anyNumber()), may("lookback", anyNumber())),
		onEntities("camera.play_stream", func(_ *call, e *entity) *failure {
			return fail(codeCoreError, "%s does not support play stream service", e.id)
		}, need("media_player", entityIDs()), may("format", oneOf("hls"))),
	}
}
