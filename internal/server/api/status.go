package api

import (
	"slices"
	"time"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/server"
)

// Status is how Latchkey fares.
type Status struct {
	Version       string       `json:"version"`
	StartedAt     time.Time    `json:"started_at"`
	UptimeSeconds int64        `json:"uptime_seconds"`
	HomeAssistant CoreStatus   `json:"home_assistant"`
	Clients       []OpenClient `json:"clients" nullable:"false" doc:"Open sockets and streams, oldest first"`
	Warnings      []Warning    `json:"warnings" nullable:"false"`
}

// CoreStatus is the connection to Home Assistant.
type CoreStatus struct {
	Connected bool      `json:"connected"`
	Version   *string   `json:"version" doc:"Null while it is not connected"`
	Entities  *int      `json:"entities" doc:"How many the caller may read"`
	Problem   *string   `json:"problem" doc:"Why it is not connected, and what to try. Null while it is, and before the first try has failed"`
	Missing   []Missing `json:"missing" nullable:"false" doc:"What it refuses to give while it is connected. Latchkey keeps asking"`
}

// Missing is something that Latchkey goes on without.
type Missing struct {
	Part    string `json:"part" enum:"services,config"`
	Message string `json:"message"`
}

// OpenClient is a socket or a stream.
type OpenClient struct {
	Source  policy.Source `json:"source"`
	ID      string        `json:"id" doc:"A key id or a user's id"`
	Name    string        `json:"name"`
	Door    string        `json:"door"`
	Route   string        `json:"route"`
	Address string        `json:"address"`
	Since   time.Time     `json:"since"`
}

// Warning is something that puts the home at risk.
type Warning struct {
	Code    string  `json:"code" enum:"disk_full,clock_in_doubt,setting,lasting_whole_home,lasting_full_control,lasting_guarded"`
	Message string  `json:"message"`
	KeyID   *string `json:"key_id" doc:"The token that it is about, if any"`
}

func (h *handlers) getStatus(r request, _ *struct{}) (*reply[Status], error) {
	status := Status{
		Version: h.Version, StartedAt: h.started.UTC(), UptimeSeconds: max(0, int64(h.Tokens.Now().Sub(h.started)/time.Second)),
		Clients: each(h.server.Clients(), func(c server.Client) OpenClient {
			return OpenClient{c.Caller.Source, c.Caller.ID, c.Caller.Name, c.Caller.Door, c.Route, c.Caller.Address.String(), c.Since.UTC()}
		}),
		Warnings: each(h.Warnings(), func(message string) Warning { return Warning{Code: "setting", Message: message} }),
	}
	status.Warnings = slices.Insert(status.Warnings, 0, h.Faults()...)
	version, away := h.Reader.Version()
	survey, err := h.Surveyor.Survey(r.caller)
	if err == nil && away == nil {
		status.HomeAssistant = CoreStatus{Connected: true, Version: &version, Entities: new(survey.Count())}
	}
	lacks, trouble := h.Reader.Troubles()
	status.HomeAssistant.Missing = each(lacks, func(lack query.Lack) Missing { return Missing(lack) })
	if trouble != nil && !status.HomeAssistant.Connected {
		status.HomeAssistant.Problem = new(trouble.Error())
	}
	if r.caller.Scopes.Has(policy.TokensWrite) {
		risks, err := h.tokenRisks(r, survey)
		if err != nil {
			return nil, err
		}
		status.Warnings = append(status.Warnings, risks...)
	}
	return &reply[Status]{status}, nil
}

func (h *handlers) acceptClock(r request, _ *struct{}) (*struct{}, error) {
	return &struct{}{}, h.AcceptClock(r.ctx, r.caller)
}

// Address is where clients reach Latchkey.
type Address struct {
	URL       string  `json:"url" example:"http://homeassistant.local:8124"`
	Source    string  `json:"source" enum:"public_url,request,supervisor,listener" doc:"Where it comes from. With listener, the port is a guess"`
	Reachable bool    `json:"reachable" doc:"False when the add-on's port is closed"`
	AddonURL  *string `json:"addon_url" doc:"Where other add-ons reach it, whether or not the port is open"`
}

func (h *handlers) getAddress(r request, _ *struct{}) (*reply[Address], error) {
	return &reply[Address]{h.Address(r.ctx, h.server.Reached(r.http))}, nil
}
