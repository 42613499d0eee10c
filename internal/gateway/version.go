package gateway

// version is the release. A test holds it to the add-on's, and a build may replace it with -X.
var version = "0.1.0"

// Version is the release.
func Version() string { return version }
