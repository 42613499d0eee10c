// Package templates compares the template engine with real Core.
package templates
