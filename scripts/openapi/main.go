// Command openapi prints the OpenAPI description of /api/v1, for code generators.
package main

import (
	"context"
	"fmt"
	"os"

	"latchkey/internal/gateway"
)

func main() {
	document, err := gateway.OpenAPI(context.Background())
	if err == nil {
		_, err = fmt.Printf("%s\n", document)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "openapi:", err)
		os.Exit(1)
	}
}
