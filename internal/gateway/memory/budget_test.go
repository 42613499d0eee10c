package memory

import "testing"

func TestOnlyAHomeThatOutgrowsItsBudgetLiftsTheLimit(t *testing.T) {
	const budget = 256 << 20
	const limit = budget - outsideGo
	if full := int64(ownUse + ForCallers(budget)); limitFor(limit, full) != limit {
		t.Errorf("callers who take all their %d bytes lift the limit", ForCallers(budget))
	}
	if got := limitFor(limit, 2*limit); got <= 2*limit {
		t.Errorf("a limit of %d leaves the collector no room", got)
	}
}
