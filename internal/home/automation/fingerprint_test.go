package automation

import "testing"

func TestFingerprint(t *testing.T) {
	for name, c := range map[string]struct {
		a, b string
		same bool
	}{
		"ids":                  {`{"id":"a","alias":"A"}`, `{"alias":"A"}`, true},
		"order":                {`{"alias":"A","triggers":[{"a":1,"b":2}]}`, `{"triggers":[{"b":2,"a":1}],"alias":"A"}`, true},
		"older parts":          {`{"trigger":[],"condition":[],"action":[]}`, `{"triggers":[],"conditions":[],"actions":[]}`, true},
		"a nested service":     {`{"action":{"repeat":{"sequence":[{"service":"a.b"}]}}}`, `{"actions":{"repeat":{"sequence":[{"action":"a.b"}]}}}`, true},
		"spelling":             {`{"alias":"\u00fc","variables":{"a":1.50}}`, `{"alias":"ü","variables":{"a":15e-1}}`, true},
		"a service in data":    {`{"actions":[{"data":{"service":"a"}}]}`, `{"actions":[{"data":{"action":"a"}}]}`, false},
		"both spellings":       {`{"trigger":[1],"triggers":[]}`, `{"triggers":[]}`, false},
		"a trigger's id":       {`{"triggers":[{"id":"a"}]}`, `{"triggers":[{"id":"b"}]}`, false},
		"order of steps":       {`{"actions":[{"a":1},{"b":1}]}`, `{"actions":[{"b":1},{"a":1}]}`, false},
		"order of variables":   {`{"actions":[{"variables":{"a":1,"b":2}}]}`, `{"actions":[{"variables":{"b":2,"a":1}}]}`, false},
		"an integer and float": {`{"max":1}`, `{"max":1.0}`, false},
		"large integers":       {`{"max":9007199254740993}`, `{"max":9007199254740992}`, false},
	} {
		if a, b := Config(c.a).Fingerprint(), Config(c.b).Fingerprint(); (a == b) != c.same {
			t.Errorf("%s: got %s and %s", name, a, b)
		}
	}
}
