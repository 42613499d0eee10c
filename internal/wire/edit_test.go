package wire

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
)

func TestEditingInPlaceGivesWhatMappingDoes(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var lists []string
		for list := range 1 + random.IntN(4) {
			rows := make([]string, random.IntN(3000))
			for i := range rows {
				rows[i] = fmt.Sprintf(`{"n":%d,"s":"%s"}`, random.IntN(100), strings.Repeat("x", random.IntN(80)))
			}
			lists = append(lists, fmt.Sprintf(`"k\u00e9%d":[%s]`, list, strings.Join(rows, []string{",", " , "}[seed%2])))
		}
		text, drops, grows := Raw("{"+strings.Join(lists, ",")+"}"), random.IntN(3)*50, random.IntN(3)*50
		row := func(row Raw) Raw {
			var n int
			_ = Unmarshal(Member(row, "n"), &n)
			switch {
			case n < drops:
				return nil
			case n < grows:
				return Array([]Raw{row, row})
			default:
				return row
			}
		}
		with := func(array func(Raw, func(Raw) Raw) Raw) func(string, Raw) Raw {
			return func(key string, rows Raw) Raw {
				if key == "ké2" {
					return nil
				}
				return array(rows, row)
			}
		}
		if want, got := MapObject(text, with(MapArray)), EditObject(text.Clone(), with(EditArray)); !bytes.Equal(got, want) {
			t.Fatalf("seed %d: got %.200s, want %.200s", seed, got, want)
		}
	}
}

func TestALargeTextIsEditedWhereItLies(t *testing.T) {
	text := Raw(`{"a":[` + strings.Repeat(`"row",`, editFrom) + `"row"]}`)
	got := EditObject(text, func(_ string, rows Raw) Raw { return EditArray(rows, func(row Raw) Raw { return row }) })
	if len(got) != len(text) || &got[0] != &text[0] {
		t.Error("it was copied")
	}
}

func TestDecodedInputWeighsNoMoreThanTheScaleSays(t *testing.T) {
	live := func() int {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int(stats.HeapAlloc)
	}
	for _, item := range []string{`0`, `"a"`, `{}`, `[]`, `{"":0}`, `{"":{"":[]}}`, `[[[0]]]`, `"\"{"`} {
		text := []byte("[" + strings.Repeat(item+",", MaxInputValues/5) + "0]")
		var scale Scale
		scale.Add(text[:7])
		scale.Add(text[7:])
		before := live()
		value, err := DecodeInput(text)
		if took := live() - before; err != nil || took > scale.Weight() || took < scale.Weight()/10 {
			t.Errorf("%s: it took %d bytes, and the scale says %d (%v)", item, took, scale.Weight(), err)
		}
		runtime.KeepAlive(value)
	}
}
