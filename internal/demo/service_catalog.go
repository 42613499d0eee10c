package demo

import "slices"

// The sections of a service's description. Only newer Core has the last two.
const (
	advancedSection   = "advanced_fields"
	additionalSection = "additional_fields"
	rangeSection      = "temperature_range"
)

func (h *Home) builtInServices() map[string]*service {
	services := map[string]*service{}
	target := append(h.targetFields(), may("metadata", aDict()))
	for _, s := range slices.Concat(
		lightServices(h.newer), coverServices(h.newer), securityServices(), climateServices(h.newer), fanServices(h.newer),
		vacuumServices(), playerServices(), cameraServices(), calendarServices(), todoServices(),
		weatherServices(), helperServices(), sceneServices(), routineServices(), generalServices(),
	) {
		if s.accepted = s.fields; s.targeted {
			s.accepted = slices.Concat(s.fields, target)
		}
		services[s.domain+"."+s.name] = s
	}
	return services
}

// addService adds or replaces a service that takes no target.
func (h *Home) addService(s *service) {
	s.accepted = s.fields
	h.services[s.domain+"."+s.name] = s
	h.fire("service_registered", object{"domain": s.domain, "service": s.name}, byNobody())
}

func (h *Home) removeService(domain, name string) {
	delete(h.services, domain+"."+name)
	h.fire("service_removed", object{"domain": domain, "service": name}, byNobody())
}

// describeServices gives the result of get_services.
func (h *Home) describeServices() map[string]object {
	domains := map[string]object{}
	for _, s := range h.services {
		if domains[s.domain] == nil {
			domains[s.domain] = object{}
		}
		domains[s.domain][s.name] = s.describe()
	}
	return domains
}

func (s *service) describe() object {
	fields := object{}
	for _, f := range s.fields {
		described := object{"selector": f.kind.selector}
		if f.required {
			described["required"] = true
		}
		switch {
		case f.kind.selector == nil:
		case f.section != "":
			if fields[f.section] == nil {
				fields[f.section] = object{"fields": object{}}
				if f.section != rangeSection {
					objectOf(fields[f.section])["collapsed"] = true
				}
			}
			objectOf(objectOf(fields[f.section])["fields"])[f.name] = described
		default:
			fields[f.name] = described
		}
	}
	description := object{"fields": fields}
	if s.title != "" {
		description["name"], description["description"] = s.title, ""
	}
	switch {
	case s.each != nil:
		filter := object{"domain": []string{s.domain}}
		if len(s.declared) > 0 {
			filter["supported_features"] = s.declared
		}
		description["target"] = object{"entity": []object{filter}}
	case s.targeted:
		description["target"] = object{}
	}
	if s.response != noResponse {
		description["response"] = object{"optional": s.response == optionalResponse}
	}
	return description
}
