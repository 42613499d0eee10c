package mirror

import (
	"testing"

	"latchkey/internal/wire"
)

func TestMasksThatCoreMisstatesAreCorrected(t *testing.T) {
	services := parseServices(wire.Raw(`{"fan": {
		"toggle":    {"target": {"entity": [{"domain": ["fan"]}]}},
		"oscillate": {"target": {"entity": [{"domain": ["fan"], "supported_features": [2]}]}}}}`))
	same(t, "misstated", services["fan.toggle"].Features, []uint64{16, 32})
	same(t, "as stated", services["fan.oscillate"].Features, []uint64{2})
}
