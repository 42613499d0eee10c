package demo

import (
	"net/http"
	"strconv"
	"strings"
)

// withFaultList adds the list that newer Core gives beside the text of a
// fault, such as "expected a dictionary @ data[0]". The text is "" for none.
func (h *Home) withFaultList(answer object, fault string) object {
	if !h.newer {
		return answer
	}
	if answer["errors"] = []object{}; fault == "" {
		return answer
	}
	message, place, _ := strings.Cut(fault, " @ data")
	path := []any{}
	for step := range strings.FieldsFuncSeq(place, func(r rune) bool { return strings.ContainsRune("[']", r) }) {
		if index, err := strconv.Atoi(step); err == nil {
			path = append(path, index)
		} else {
			path = append(path, step)
		}
	}
	var code any
	if strings.HasPrefix(message, "required key") {
		code = "required"
	}
	answer["errors"] = []object{{
		"message": message, "path": path, "code": code, "translation_domain": nil, "translation_key": code, "translation_placeholders": object{},
	}}
	return answer
}

func (h *Home) refuseAutomation(fault string) reply {
	return jsonReply(http.StatusBadRequest, h.withFaultList(object{"message": fault}, fault))
}
