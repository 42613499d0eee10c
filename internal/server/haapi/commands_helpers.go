package haapi

import (
	"strings"

	"latchkey/internal/home/query"
)

// helperCommands list and follow the tags, zones, persons and helpers that were made in Core's UI.
func helperCommands() (all []command) {
	for domain := range strings.FieldsSeq(`tag zone person counter timer schedule
		input_boolean input_button input_datetime input_number input_select input_text`) {
		list := query.Helpers(domain)
		if domain == "person" {
			list = query.Under("storage config", list)
		}
		all = append(all,
			ask(domain+"/list", read, nil, query.NeedNothing, list),
			subscribe(domain+"/subscribe", read, nil, query.NeedNothing, query.HelperEvents(domain)),
		)
	}
	return all
}
