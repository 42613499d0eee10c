package gate

var panelRoutes = map[string][]string{}
