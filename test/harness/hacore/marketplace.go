package hacore

import (
	"cmp"
	"encoding/json"
	"fmt"
)

const entriesFile = ".storage/core.config_entries"

// withMarketplaceOff adds a disabled entry to a store of config entries, which may be empty.
// Without one, the current Core adds the entry itself and downloads a catalogue.
func withMarketplaceOff(store string) (string, error) {
	const empty = `{"version": 1, "minor_version": 1, "key": "core.config_entries", "data": {}}`
	var parsed struct {
		Version      int    `json:"version"`
		MinorVersion int    `json:"minor_version"`
		Key          string `json:"key"`
		Data         struct {
			Entries []map[string]any `json:"entries"`
		} `json:"data"`
	}
	if err := json.Unmarshal([]byte(cmp.Or(store, empty)), &parsed); err != nil {
		return "", fmt.Errorf("%s: %w", entriesFile, err)
	}
	if parsed.MinorVersion > 1 {
		return "", fmt.Errorf("%s must have the minor version 1, for which Core fills in what an entry lacks", entriesFile)
	}
	parsed.Data.Entries = append(parsed.Data.Entries, map[string]any{
		"entry_id": "marketplace", "version": 1, "domain": "marketplace", "title": "Marketplace",
		"source": "system", "data": map[string]any{}, "disabled_by": "user",
	})
	text, err := json.Marshal(parsed)
	return string(text), err
}
