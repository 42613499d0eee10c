package demo

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// pythonText writes a value as Python's str does.
func pythonText(value any) string {
	switch value := value.(type) {
	case nil:
		return "None"
	case bool:
		if value {
			return "True"
		}
		return "False"
	case []any:
		items := make([]string, len(value))
		for i, item := range value {
			items[i] = pythonLiteral(item)
		}
		return "[" + strings.Join(items, ", ") + "]"
	case object:
		items := make([]string, 0, len(value))
		for _, key := range slices.Sorted(maps.Keys(value)) {
			items = append(items, pythonLiteral(key)+": "+pythonLiteral(value[key]))
		}
		return "{" + strings.Join(items, ", ") + "}"
	}
	return fmt.Sprint(value)
}

func pythonLiteral(value any) string {
	if text, ok := value.(string); ok {
		return "'" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(text) + "'"
	}
	return pythonText(value)
}
