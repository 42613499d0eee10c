package audit

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"latchkey/internal/policy"
)

func TestCSV(t *testing.T) {
	f := newFixture(t, Options{})
	f.begin(call(tablet, "light.a", "light.b")).Finish("01CONTEXT", nil)
	for range 2 {
		f.advance(1500 * time.Millisecond)
		f.Refuse(refusal(guest, "lock.a"))
	}
	var got strings.Builder
	f.must(WriteCSV(&got, f.All(t.Context(), Filter{})))
	want := "\uFEFF" + `id,time,last_time,count,source,actor_id,actor_name,address,door,action,subject,entities,outcome,code,reason,missing_kind,missing_value,context_id,tenant,effects
2,2027-03-01T12:00:01.5Z,2027-03-01T12:00:03Z,2,session,guest,Guest,192.0.2.11,websocket,call_service,lock.unlock,lock.a,refused,not_granted,This token may not control lock.a.,control,lock.a,,,
1,2027-03-01T12:00:00Z,2027-03-01T12:00:00Z,1,token,lk_a1b2c3d4,Hall tablet,192.0.2.10,rest,call_service,light.turn_on,light.a light.b,allowed,,,,,01CONTEXT,,
`
	if got.String() != want {
		t.Errorf("got:\n%s\nwant:\n%s", &got, want)
	}
}

func TestCSVTextStaysText(t *testing.T) {
	for text, guarded := range map[string]bool{
		"=1+1": true, "+1": true, "-1": true, "@SUM(A1)": true, "  =1": true, "\u200b=1": true, "＝1": true,
		"\tx": true, "\rx": true, "\nx": true, "'quoted'": true,
		"": false, "a=1": false, `say "hi", twice`: false, "two\nlines": false, "Küche 🔑": false, "::1": false,
	} {
		row := Row{Effects: []string{text}, Entry: Entry{Actor{text, text, text, text, policy.TenantID(text)}, text, text, text, []string{text}, Outcome(text), text, text, text, text, policy.Asked{}, text}}
		var out bytes.Buffer
		if err := WriteCSV(&out, func(yield func(Row, error) bool) { yield(row, nil) }); err != nil {
			t.Fatal(err)
		}
		records, err := csv.NewReader(&out).ReadAll()
		if err != nil || len(records) != 2 {
			t.Fatalf("%q: %d records, %v", text, len(records), err)
		}
		want := text
		if guarded {
			want = "'" + text
		}
		for i := 4; i < len(records[1]); i++ {
			if got := records[1][i]; got != want {
				t.Errorf("%s: got %q, want %q", records[0][i], got, want)
			}
		}
	}
}

func TestCSVTextStaysTextWhereverItIsSplit(t *testing.T) {
	added := regexp.MustCompile(`(^|[;\t\r\n])'`)
	for text, want := range map[string]string{
		"x;=1+1;y": "x;'=1+1;y", "x; @a;;-1": "x;' @a;;'-1", `x;"=1"`: `x;'"=1"`, "x\t+1": "x\t'+1", "x\r\n=1": "x\r\n'=1",
		";=1": ";'=1", "\t=1": "'\t'=1", " \n=1": " \n'=1", "x;'y": "x;''y", "a; b;": "a; b;", "a,=1": "a,=1",
	} {
		if got := inert(text); got != want || added.ReplaceAllString(got, "$1") != text {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestCSVReportsAFailedQuery(t *testing.T) {
	failure := errors.New("failure")
	if err := WriteCSV(io.Discard, func(yield func(Row, error) bool) { yield(Row{}, failure) }); !errors.Is(err, failure) {
		t.Errorf("got %v, want the query's error", err)
	}
}
