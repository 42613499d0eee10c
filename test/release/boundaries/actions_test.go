package boundaries

import (
	"encoding/json"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

const actionWords = "web/src/activity/actions.json"

// The panel's table gives both the words for a row and the choices of its "What" filter.
func TestThePanelHasWordsForJustTheActionsThatAreWritten(t *testing.T) {
	text, err := os.ReadFile("../../../" + actionWords)
	if err != nil {
		t.Fatal(err)
	}
	var choices []struct{ Actions map[string]string }
	if err := json.Unmarshal(text, &choices); err != nil {
		t.Fatal(err)
	}
	written := writtenActions(t)
	for _, choice := range choices {
		for action := range choice.Actions {
			if written[action] == "" {
				t.Errorf("%s has %q twice, or the server never writes it", actionWords, action)
			}
			delete(written, action)
		}
	}
	for action, where := range written {
		t.Errorf("%s writes the action %q, for which %s has no words", where, action, actionWords)
	}
}

var (
	actionName = regexp.MustCompile(`^[aA]ction($|[A-Z])|[a-z]Action$`)
	actionText = regexp.MustCompile(`^[a-z_]+(\.[a-z_]+)?$`)
)

// writtenActions returns each text that the server calls an action, with its place: the
// value of a constant, variable, field or parameter of that name, or of the type Action.
func writtenActions(t *testing.T) map[string]string {
	t.Helper()
	positions := token.NewFileSet()
	files := serverFiles(t, positions)
	parameters := actionParameters(files)

	written := map[string]string{}
	note := func(name, value ast.Expr) {
		if literal, ok := value.(*ast.BasicLit); ok && actionName.MatchString(lastName(name)) {
			if text, err := strconv.Unquote(literal.Value); err == nil && actionText.MatchString(text) {
				written[text] = positions.Position(literal.Pos()).String()
			}
		}
	}
	for _, file := range files {
		for node := range ast.Preorder(file) {
			switch n := node.(type) {
			case *ast.ValueSpec:
				for i, value := range n.Values {
					note(n.Names[i], value)
					note(n.Type, value)
				}
			case *ast.AssignStmt:
				for i, value := range n.Rhs {
					note(n.Lhs[i], value)
				}
			case *ast.KeyValueExpr:
				note(n.Key, n.Value)
			case *ast.CallExpr:
				for i, value := range n.Args {
					if parameters[parameter{lastName(n.Fun), i, len(n.Args)}] {
						note(ast.NewIdent("action"), value)
					}
				}
			}
		}
	}
	return written
}

type parameter struct {
	function     string
	index, among int
}

func actionParameters(files []*ast.File) map[parameter]bool {
	found := map[parameter]bool{}
	for _, file := range files {
		for _, declared := range file.Decls {
			function, ok := declared.(*ast.FuncDecl)
			if !ok {
				continue
			}
			var names []*ast.Ident
			for _, field := range function.Type.Params.List {
				names = append(names, field.Names...)
			}
			for i, name := range names {
				if name.Name == "action" {
					found[parameter{function.Name.Name, i, len(names)}] = true
				}
			}
		}
	}
	return found
}

func lastName(expression ast.Expr) string {
	switch e := expression.(type) {
	case *ast.Ident:
		return e.Name
	case *ast.SelectorExpr:
		return e.Sel.Name
	default:
		return ""
	}
}

// serverFiles leaves out the packages whose actions are Core's services.
func serverFiles(t *testing.T, positions *token.FileSet) (files []*ast.File) {
	t.Helper()
	err := filepath.WalkDir("../../../internal", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "demo" || entry.Name() == "wanted":
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(positions, path, nil, parser.SkipObjectResolution)
		files = append(files, file)
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}
