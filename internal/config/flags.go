package config

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"
)

// Flags puts settings on a kong command. Embed it, fill it in with [NewFlags]
// before parsing, and call [Flags.Load] afterwards:
//
//	type serveCommand struct{ config.Flags }
//	cli.Serve.Flags = config.NewFlags()
type Flags struct {
	ConfigFile string `name:"config" placeholder:"FILE" help:"Settings file, in YAML or JSON (env LATCHKEY_CONFIG)."`
	kong.Plugins

	values map[string]*flagValue
}

// NewFlags returns --config and a flag for each named setting, or with no names
// for every setting. It panics on a name that is not a setting.
func NewFlags(names ...string) Flags { return newFlags(Settings(), names) }

func newFlags(settings []Setting, names []string) Flags {
	mustExist(settings, names)
	flags := Flags{values: map[string]*flagValue{}}
	for _, s := range settings {
		if len(names) > 0 && !slices.Contains(names, s.Name) {
			continue
		}
		// kong reads flags from struct tags, so each gets a struct of its own.
		help := fmt.Sprintf("%s (env %s).", strings.TrimSuffix(s.Help, "."), s.Env())
		field := reflect.StructField{
			Name: s.field.Name,
			Type: reflect.TypeFor[flagValue](),
			Tag:  reflect.StructTag(fmt.Sprintf("name:%q placeholder:%q help:%q", s.Flag()[2:], s.placeholder(), help)),
		}
		if s.field.Type.Kind() == reflect.Bool {
			field.Type = reflect.TypeFor[switchValue]()
		}
		holder := reflect.New(reflect.StructOf([]reflect.StructField{field}))
		flags.Plugins = append(flags.Plugins, holder.Interface())
		flags.values[s.Name] = holder.Elem().Field(0).Addr().Convert(reflect.TypeFor[*flagValue]()).Interface().(*flagValue)
	}
	return flags
}

// Given returns the text that a flag or else the environment gives a setting, for
// finding the files that hold the rest. It is not checked, and is empty for none.
func (f Flags) Given(name string, getenv func(string) string) string {
	text := getenv(Setting{Name: name}.Env())
	if flag := f.values[name]; flag != nil && len(flag.texts) > 0 {
		text = flag.texts[len(flag.texts)-1]
	}
	return unquote(trim(text))
}

func mustExist(settings []Setting, names []string) {
	for _, name := range names {
		if !slices.ContainsFunc(settings, func(s Setting) bool { return s.Name == name }) {
			panic("config: no setting is named " + name)
		}
	}
}

// flagValue keeps each use of a flag as text. Were kong to check it, it would
// stop at the first fault, and repeat a secret in its message.
type flagValue struct{ texts []string }

// Decode implements [kong.MapperValue].
func (v *flagValue) Decode(ctx *kong.DecodeContext) error {
	if !ctx.Scan.Peek().IsValue() {
		return fmt.Errorf("give it a value, as in --%s=VALUE", ctx.Value.Name)
	}
	v.texts = append(v.texts, ctx.Scan.Pop().String())
	return nil
}

// switchValue is a flag that means "true" when it stands alone.
type switchValue flagValue

// IsBool implements [kong.BoolMapperValue].
func (*switchValue) IsBool() bool { return true }

// Decode implements [kong.MapperValue].
func (v *switchValue) Decode(ctx *kong.DecodeContext) error {
	text := "true"
	if ctx.Scan.Peek().Type == kong.FlagValueToken {
		text = ctx.Scan.Pop().String()
	}
	v.texts = append(v.texts, text)
	return nil
}
