package gate

var consentRoutes = map[string][]string{}
