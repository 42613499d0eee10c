package gate

var providerRoutes = map[string][]string{}
