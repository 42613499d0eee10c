// Package consent tests how apps ask for a key, with real clients and a whole gateway in front of real Core.
package consent
