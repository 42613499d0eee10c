// Package config reads Latchkey's settings from flags, the environment and a
// file, in that order of precedence, and reports every fault at once.
//
// A setting is one field of [Config]. Its tags say the rest:
//
//	setting  its name in the file; the flag and the variable follow from it
//	help     one sentence for --help
//	default  the value when none is given, as a user would write it
//	as       a stricter reading of a string: see parseString
//	oneof    the words that a string may be
//	min      the least that a number, duration or size may be
//	secret   "true" keeps the value out of every message
//
// The field may be a string, bool, int, [time.Duration], [netip.Prefix] or
// [encoding.TextUnmarshaler], or a slice of one of these.
package config

import (
	"log/slog"
	"net/netip"
	"time"
)

// Config holds every setting, checked and in its normal form. Paths are
// absolute, and HAURL is an http or https base with no "/api" or final slash.
type Config struct {
	DataDir        string         `setting:"data_dir" as:"directory" help:"Directory that holds the database; by default, latchkey in your data directory."`
	Listen         string         `setting:"listen" as:"address" default:":8124" help:"Address and port to serve on."`
	HAURL          string         `setting:"ha_url" as:"url" help:"Home Assistant's address, such as http://homeassistant.local:8123."`
	HAToken        string         `setting:"ha_token" as:"token" secret:"true" help:"A long-lived access token of a Home Assistant administrator, made under Profile, Security."`
	HACAFile       string         `setting:"ha_ca_file" as:"certificates" help:"PEM file of extra certificates to trust for an https Home Assistant."`
	TrustedProxies []netip.Prefix `setting:"trusted_proxies" help:"Addresses or CIDR ranges of reverse proxies whose X-Forwarded headers are believed."`
	LogLevel       slog.Level     `setting:"log_level" default:"info" help:"Least severe messages to log: debug, info, warn or error."`
	LogFormat      string         `setting:"log_format" oneof:"text,json" default:"text" help:"Form of log lines: text or json."`
	AuditRetention time.Duration  `setting:"audit_retention" default:"90d" min:"1h" help:"How long the audit log keeps a record."`
	AuditMaxSize   Size           `setting:"audit_max_size" default:"100MB" min:"5MB" help:"Most disk space that the audit log may take."`
}
