package haapi

import (
	"net/http"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

var (
	signedIn = server.SignedIn.OrPublic()
	reading  = server.Needs(read).OrPublic()
	writing  = server.Needs(write)
)

// routes lists every REST route but the owner's further endpoints. Any other path under /api is 404.
var routes = []route{
	serve("GET /api/", signedIn, (*door).status),
	serve("GET /api/config", reading, (*door).config),
	serve("GET /api/components", reading, (*door).components),
	get("/api/core/state", reading, query.NeedNothing, query.Keep("state recorder_state")),

	serve("GET /api/states", reading, (*door).states),
	serve("GET /api/states/:id", reading, (*door).state),
	serve("POST /api/states/:id", writing.Naming(policy.Set, "id"), (*door).setState),
	serve("DELETE /api/states/:id", writing.Naming(policy.Set, "id"), (*door).deleteState),

	serve("GET /api/services", reading, (*door).services),
	// The scope depends on the service: one that only answers needs devices:read.
	serve("POST /api/services/:domain/:service", signedIn, (*door).callService),
	get("/api/events", reading, query.NeedNothing, query.Rows("event", query.EventTypes, query.Keep("event listener_count"))),
	serve("POST /api/events/:type", writing.Naming(policy.Fire, "type"), (*door).fireEvent),
	serve("POST /api/template", reading, (*door).template),

	getLarge("/api/history/period/:start", reading, params{
		"start": startTime, "end_time": text, "filter_entity_id": someEntities,
		"skip_initial_state": text, "significant_changes_only": text, "minimal_response": text, "no_attributes": text,
	}, query.NeedEntities(query.ReadHistory, "filter_entity_id"), query.HistoryLists).alsoAt("/api/history/period"),
	getLarge("/api/logbook/:start", reading, params{"start": startTime, "end_time": text, "entity": anyEntities, "period": text, "context_id": text},
		query.NeedEntitiesIfAny(query.ReadLogbook, "entity"), query.Logbook).alsoAt("/api/logbook"),
	get("/api/calendars", reading, query.NeedNothing, query.Rows("entity_id", query.Entities, query.Keep("entity_id name"))),
	getLarge("/api/calendars/:id", reading, params{"id": text, "start": text, "end": text}, query.NeedEntityOf("calendar", query.ReadCalendar, "id"),
		query.Each(query.Keep("start end uid recurrence_id rrule status").And("summary description location", query.Concealed)),
	).missingIs(http.StatusBadRequest),
	getLarge("/api/prometheus", reading, nil, query.NeedNothing, query.Metrics).as("text/plain; version=0.0.4; charset=utf-8"),

	serve("GET /api/camera_proxy/:id", reading, picture("camera")),
	serve("GET /api/camera_proxy_stream/:id", reading.Stream(), pictureStream("camera")),
	serve("GET /api/image_proxy/:id", reading, picture("image")),
	serve("GET /api/image_proxy_stream/:id", reading.Stream(), pictureStream("image")),
	serve("GET /api/media_player_proxy/:id", reading, picture("media_player")),
	serve("GET /api/stream", reading.Stream(), (*door).eventStream),
}
