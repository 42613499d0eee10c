package gate

var routesByNeed = map[string][]string{}
