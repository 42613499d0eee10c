package gate

var homeRoutes = map[string][]string{}
