package builtin

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"latchkey/internal/template/py"
)

// spellings has, for small letters and signs that do not decompose, what Core's slugify writes.
var spellings = func() map[rune]string {
	table := map[rune]string{}
	for entry := range strings.FieldsSeq(`ßss æae øo đd łl œoe þth ðd ıi °deg ‘' ’' “- ”- –- —- ·- «- »- ×x ⁄- €eur
		аa бb вv гg дd еe жzh зz иi кk лl мm нn оo пp рr сs тt уu фf хkh цts чch шsh щshch ъ' ыy ь' эe юiu яia іi єie`) {
		c, size := utf8.DecodeRuneInString(entry)
		table[c] = entry[size:]
	}
	return table
}()

func transliterate(text string) string {
	var out strings.Builder
	for _, c := range norm.NFKD.String(text) {
		switch spelling, known := spellings[unicode.ToLower(c)]; {
		case c <= unicode.MaxASCII:
			out.WriteRune(c)
		case known:
			out.WriteString(spelling)
		case c >= 0x300 && c <= 0x345, c > 0xffff: // accents, and emoji
		default:
			panic(py.NotImplemented("slugify of " + string(c)))
		}
	}
	return out.String()
}
