package gate

var sharingRoutes = map[string][]string{}
