package hacore

import (
	"context"
	"os"

	"latchkey/test/harness/checkout"
)

// install returns the path of Core's Python. The script is quick when it has nothing to do.
func install(ctx context.Context) (string, error) {
	// Reading the variable here keeps Go's test cache from giving one release's result for another.
	return checkout.Run(ctx, "install-core.sh", os.Getenv("LATCHKEY_CORE_VERSION"))
}
