package mirror

import (
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// requiredFeatures are the masks that Core demands of a target, where its descriptions give others or none.
var requiredFeatures = map[string][]uint64{
	"fan.toggle": {16, 32}, "fan.set_preset_mode": {1, 8},
	"vacuum.set_fan_speed": {32}, "vacuum.send_command": {256}, "vacuum.clean_spot": {1024},
	"water_heater.set_temperature": {1}, "water_heater.set_operation_mode": {2}, "water_heater.set_away_mode": {4},
	"water_heater.turn_on": {8}, "water_heater.turn_off": {8},
}

// parseServices reads the reply to get_services.
func parseServices(list wire.Raw) map[string]*policy.Service {
	services := map[string]*policy.Service{}
	for domain, ofDomain := range wire.Members(list) {
		for name, description := range wire.Members(ofDomain) {
			target := wire.Member(description, "target")
			service := &policy.Service{HasTarget: target != nil, Fields: map[string]string{}}
			if response := wire.Member(description, "response"); response != nil {
				service.CanRespond, service.MustRespond = true, wire.Member(response, "optional").Kind() == 'f'
			}
			for filter := range wire.Items(wire.Member(target, "entity")) {
				var masks []uint64
				if wire.Unmarshal(wire.Member(filter, "supported_features"), &masks) != nil || len(masks) == 0 {
					masks = []uint64{0} // every entity has all the bits of zero
				}
				service.Features = append(service.Features, masks...)
			}
			if masks, known := requiredFeatures[domain+"."+name]; known {
				service.Features = masks
			}
			collectFields(service.Fields, wire.Member(description, "fields"))
			services[domain+"."+name] = service
		}
	}
	return services
}

// collectFields flattens the sections into which Core sorts fields for display.
func collectFields(into map[string]string, fields wire.Raw) {
	for name, field := range wire.Members(fields) {
		if section := wire.Member(field, "fields"); section != nil {
			collectFields(into, section)
			continue
		}
		into[name] = ""
		for kind := range wire.Members(wire.Member(field, "selector")) {
			into[name] = kind
		}
	}
}

// parseSplits reads the reply to list_composite_splits.
func parseSplits(reply wire.Raw) map[string][]string {
	splits := map[string][]string{}
	for id, split := range wire.Members(reply) {
		for successor := range wire.Items(wire.Member(split, "split_ids")) {
			splits[id] = append(splits[id], wire.Text(successor))
		}
	}
	return splits
}
