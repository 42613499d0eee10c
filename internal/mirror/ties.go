package mirror

// ties holds how the facts of some entities depend on others.
type ties struct{}
