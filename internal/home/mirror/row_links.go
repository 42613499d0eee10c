package mirror

// Links are what a row itself names in the other registries. None is inherited.
type Links struct {
	Area, Floor, Device, Parent string
	// Labels must not be changed.
	Labels []string
}

// Links returns the row's.
func (r *Row) Links() Links { return Links{r.area, r.floor, r.device, r.parent, r.labels} }
