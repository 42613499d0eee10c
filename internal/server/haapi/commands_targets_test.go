package haapi

import (
	"reflect"
	"testing"

	"latchkey/internal/home/query"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func targetOf(text string, keywords bool) (query.Target, error) {
	value, err := wire.DecodeInput([]byte(text))
	if err != nil {
		return query.Target{}, err
	}
	given, _ := value.(map[string]any)
	return parseTarget(given, keywords)
}

func TestTargetKeywordsCountOnlyWhereCoreTakesThem(t *testing.T) {
	for _, c := range []struct {
		target   string
		keywords bool
		kind     query.RegistryKind
		want     []string
		invalid  bool
	}{
		{`{"entity_id":"ALL"}`, true, query.EntityRegistry, []string{"all"}, false},
		{`{"entity_id":"none"}`, true, query.EntityRegistry, nil, false},
		{`{"entity_id":"Light.A, light.b"}`, false, query.EntityRegistry, []string{"light.a", "light.b"}, false},
		{`{"area_id":"none"}`, true, query.AreaRegistry, nil, false},
		{`{"area_id":"none"}`, false, query.AreaRegistry, []string{"none"}, false},
		{`{"area_id":"all"}`, true, query.AreaRegistry, []string{"all"}, false},
		{target: `{"entity_id":"all"}`, invalid: true},
		{target: `{"entity_id":["all"]}`, keywords: true, invalid: true},
		{target: `{"exclude":{"entity_id":"all"}}`, keywords: true, invalid: true},
		{target: `{"room_id":null}`, invalid: true},
	} {
		got, err := targetOf(c.target, c.keywords)
		if (err != nil) != c.invalid || !c.invalid && !reflect.DeepEqual(got.IDs[c.kind], c.want) {
			t.Errorf("%s with keywords %t: got %v, %v", c.target, c.keywords, got.IDs, err)
		}
	}
}

func FuzzTarget(f *testing.F) {
	f.Add(`{"entity_id":["light.a"],"area_id":null,"exclude":{"entity_id":"light.b","label_id":["x"]}}`)
	f.Add(`{"exclude":{"exclude":{}}}`)
	f.Fuzz(func(t *testing.T, text string) {
		target, err := targetOf(text, false)
		if err != nil {
			return
		}
		for part, depth := &target, 0; part != nil; part, depth = part.Exclude, depth+1 {
			for _, id := range part.IDs[query.EntityRegistry] {
				if !policy.IsEntityID(id) {
					t.Errorf("%s gave the entity %q", text, id)
				}
			}
			if depth > 1 {
				t.Errorf("%s excludes from what it excludes", text)
			}
		}
	})
}
