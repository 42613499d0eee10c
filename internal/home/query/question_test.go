package query

import (
	"testing"

	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

func TestCoreIsAskedOnlyWhatTheNeedLeavesAndItsReplyIsFiltered(t *testing.T) {
	whole, narrow := policy.Compile(policy.Grant{Read: []string{"*"}}), policy.Compile(policy.Grant{Read: []string{"light.*"}})
	for name, c := range map[string]struct {
		access *policy.Access
		need   Need
		filter Filter
		asked  bool
		want   string
	}{
		"a need that is met":     {whole, NeedWholeHomeOr(`{}`), AsItIs, true, `{"a":"x","b":"y"}`},
		"a need that is not":     {narrow, NeedWholeHomeOr(`{}`), AsItIs, false, `{}`},
		"an unknown key":         {whole, NeedNothing, Keep("a"), true, `{"a":"x","b":""}`},
		"a filter for the few":   {narrow, NeedNothing, IfNarrow(Keep("b")), true, `{"a":"","b":"y"}`},
		"which spares the whole": {whole, NeedNothing, IfNarrow(Keep("b")), true, `{"a":"x","b":"y"}`},
	} {
		asked := false
		got, err := new(Reader).answer(policy.Caller{Access: c.access}, NewQuestion("a/get", c.need, c.filter), nil, func(*asking) (wire.Raw, error) {
			asked = true
			return wire.Raw(`{"a":"x","b":"y"}`), nil
		})
		if err != nil || asked != c.asked || string(got) != c.want {
			t.Errorf("%s: got %s, %v, and asked is %t", name, got, err, asked)
		}
	}
}

func TestAParameterStaysOneSegmentOfAPath(t *testing.T) {
	for segment, want := range map[string]string{"": "logbook", "2027-03-01": "logbook/2027-03-01", "..": "", "1/2": ""} {
		a := &asking{name: "logbook/:start", sent: Params{"start": segment, "entity": []string{"a.b", "c.d"}}}
		path, query, err := a.request()
		if path != want || (err != nil) != (want == "") || err == nil && query.Encode() != "entity=a.b%2Cc.d" {
			t.Errorf("%q: got %q, %v, %v", segment, path, query, err)
		}
	}
}
