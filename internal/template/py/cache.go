package py

import "sync"

// costOfCompiling is the steps that a pattern counts for when it is not in its cache.
const costOfCompiling = 2000

// cache keeps compiled patterns between runs. When it is full, it starts anew.
type cache[K comparable, V any] struct {
	mu      sync.RWMutex
	entries map[K]V
}

func (c *cache[K, V]) get(key K, compile func() V) V {
	const size = 256
	c.mu.RLock()
	value, ok := c.entries[key]
	c.mu.RUnlock()
	if ok {
		return value
	}
	value = compile()
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil || len(c.entries) == size {
		c.entries = map[K]V{}
	}
	c.entries[key] = value
	return value
}
