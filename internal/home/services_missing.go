package home

import (
	"net/http"

	"latchkey/internal/home/mirror"
)

// needServiceList refuses a call that cannot be checked, because Core will not describe its services.
func needServiceList(house *mirror.House, service string) error {
	if !house.ServicesMissing || house.Services[service] != nil {
		return nil
	}
	return &CoreStatus{http.StatusServiceUnavailable, "Home Assistant fails to list its services, so this call cannot be checked. Latchkey's Status has the cause."}
}
