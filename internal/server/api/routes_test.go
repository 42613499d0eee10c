package api

import (
	"testing"

	"latchkey/internal/home/manage"
)

func TestEachDescriptionHasItsRoute(t *testing.T) {
	left := descriptions()
	for _, op := range (&handlers{Options: Options{Manager: new(manage.Manager)}}).routes() {
		delete(left, op.id)
	}
	for id := range left {
		t.Errorf("%s is described, and no route has that id", id)
	}
}
