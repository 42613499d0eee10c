package audit

import (
	"encoding/csv"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

// WriteCSV writes a header and rows as UTF-8, with the byte-order mark that
// Excel needs to read it so. It stops at the first error, from rows or from w.
func WriteCSV(w io.Writer, rows iter.Seq2[Row, error]) error {
	if _, err := io.WriteString(w, "\uFEFF"); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	err := out.Write([]string{
		"id", "time", "last_time", "count", "source", "actor_id", "actor_name", "address", "door", "action",
		"subject", "entities", "outcome", "code", "reason", "missing_kind", "missing_value", "context_id", "tenant", "effects",
	})
	if err != nil {
		return err
	}
	for row, err := range rows {
		if err != nil {
			return err
		}
		if err := out.Write(cells(row)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func cells(row Row) []string {
	cells := []string{
		strconv.FormatInt(row.ID, 10), row.Time.UTC().Format(time.RFC3339Nano), row.LastTime.UTC().Format(time.RFC3339Nano),
		strconv.Itoa(row.Count), row.Actor.Source, row.Actor.ID, row.Actor.Name, row.Actor.Address, row.Door, row.Action,
		row.Subject, strings.Join(row.Entities, " "), string(row.Outcome), row.Code, row.Reason,
		row.MissingKind, row.MissingValue, row.ContextID, row.Actor.Tenant.Slug(), strings.Join(row.Effects, " "),
	}
	for i, cell := range cells {
		cells[i] = inert(cell)
	}
	return cells
}

// breaks are where a spreadsheet may start a cell within one of ours. One that
// splits at semicolons or tabs does not see our quotes, and so splits at line ends too.
const breaks = ";\t\r\n"

// inert puts an apostrophe wherever a spreadsheet might begin a formula: at the
// start of the cell, and after a break. An apostrophe in such a place gets one
// too, so dropping one from each always gives the original.
func inert(cell string) string {
	var out strings.Builder
	if strings.IndexAny(cell, "\t\r\n") == 0 {
		out.WriteByte('\'')
	}
	for cell != "" {
		end := len(cell)
		if i := strings.IndexAny(cell, breaks); i >= 0 {
			end = i + 1
		}
		if needsApostrophe(cell[:end]) {
			out.WriteByte('\'')
		}
		out.WriteString(cell[:end])
		cell = cell[end:]
	}
	return out.String()
}

func needsApostrophe(part string) bool {
	visible := strings.TrimLeftFunc(part, func(r rune) bool { return r == '"' || unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	first, _ := utf8.DecodeRuneInString(visible)
	return strings.ContainsRune("=+-@＝＋－＠", first) || part[0] == '\''
}
