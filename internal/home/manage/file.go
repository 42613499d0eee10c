package manage

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"latchkey/internal/home/homeerr"
	"latchkey/internal/policy"
	"latchkey/internal/wire"
)

// configFile is one of the lists that Core edits for us, named by its domain.
type configFile string

const (
	automationFile configFile = "automation"
	sceneFile      configFile = "scene"
)

func (f configFile) route(id string) string { return "config/" + string(f) + "/config/" + id }

// brokenFile is a conflict that every change to the file would meet.
type brokenFile struct{ error }

func (e brokenFile) Unwrap() error { return e.error }

func hasStatus(err error, status int) bool {
	refused, ok := errors.AsType[*homeerr.CoreStatus](err)
	return ok && refused.Status == status
}

// explainFileError finds the cause of the bare 500 with which Core answers when it cannot read a file.
func (m *Manager) explainFileError(ctx context.Context, c policy.Caller, file configFile, err error) error {
	if refused, ok := errors.AsType[*homeerr.CoreStatus](err); ok {
		err = homeerr.NewCoreStatus(refused.Status, withoutFolders(refused.Message))
	}
	if !hasStatus(err, http.StatusInternalServerError) {
		return err
	}
	// A full disk gives the same answer, and so does a config on which a validator crashes.
	if _, probed := m.guard.Get(ctx, c, file.route(newConfigID())); hasStatus(probed, http.StatusNotFound) {
		return err
	}
	message := fmt.Sprintf("Home Assistant cannot edit %ss.yaml. ", file)
	if fault := m.yamlFault(ctx, c); fault != "" {
		message += fault
	} else {
		message += "That file must be a list, and must not use !secret."
	}
	return brokenFile{homeerr.NewConflict(homeerr.CodeNotSupported, message)}
}

// notLoaded is the error for what Core saved in a file, and then did not load.
func (m *Manager) notLoaded(ctx context.Context, c policy.Caller, file configFile) error {
	message := fmt.Sprintf("Home Assistant did not load the %s, so it was not kept. ", file)
	if fault := m.yamlFault(ctx, c); fault != "" {
		message += fault
	} else {
		message += fmt.Sprintf("Check that configuration.yaml is valid and has the line \"%[1]s: !include %[1]ss.yaml\".", file)
	}
	return brokenFile{homeerr.NewConflict(homeerr.CodeNotLoaded, message)}
}

// yamlFault says in a sentence what keeps Core from reading its configuration, or returns "".
func (m *Manager) yamlFault(ctx context.Context, c policy.Caller) string {
	verdict, _ := m.guard.CheckConfig(ctx, c) // The caller has a general answer.
	// Its other findings are about integrations, and can repeat their settings.
	fault, unreadable := strings.CutPrefix(wire.Text(wire.Member(verdict, "errors")), "Error loading ")
	if _, fault, _ = strings.Cut(fault, ".yaml: "); !unreadable || fault == "" {
		return ""
	}
	fault = strings.NewReplacer("\n  in ", " in ", "\n", ": ").Replace(withoutFolders(fault))
	return "It cannot read configuration.yaml with the files that it includes: " + strings.TrimSuffix(fault, ".") + "."
}

// folders finds the path before a file's name: in the parser's quotes, of a missing include, or of any YAML file.
var folders = regexp.MustCompile(`(in ")[^"\n]*/|(read file )/[^\n]*/|(^|[\s'"(])/\S*/([^\s/]+\.ya?ml\b)`)

func withoutFolders(message string) string { return folders.ReplaceAllString(message, "$1$2$3$4") }
