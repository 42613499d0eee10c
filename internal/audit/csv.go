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
		"subject", "entities", "outcome", "code", "reason", "missing_kind", "missing_value", "context_id", "tenant",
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
		row.MissingKind, row.MissingValue, row.ContextID, row.Actor.Tenant.Slug(),
	}
	for i, cell := range cells {
		cells[i] = inert(cell)
	}
	return cells
}

// inert puts an apostrophe before a cell that a spreadsheet might run as a
// formula. A cell that begins with an apostrophe gets one too, so dropping one
// from the front always gives the original.
func inert(cell string) string {
	visible := strings.TrimLeftFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || !unicode.IsGraphic(r) })
	first, _ := utf8.DecodeRuneInString(visible)
	if strings.ContainsRune("=+-@＝＋－＠", first) || strings.IndexAny(cell, "'\t\r\n") == 0 {
		return "'" + cell
	}
	return cell
}
