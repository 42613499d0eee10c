package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"latchkey/addon"
	"latchkey/internal/config"
	"latchkey/internal/gateway"
	"latchkey/internal/gateway/logging"
	"latchkey/internal/identity/account"
	"latchkey/internal/identity/token"
	"latchkey/internal/policy"
	"latchkey/internal/server/api"
)

// withData calls use with the data directory that the settings name.
func withData(ctx context.Context, flags config.Flags, use func(data *gateway.Data, dir string) error) error {
	cfg, err := addon.Load(flags, os.Getenv)
	if err != nil {
		return err
	}
	data, err := gateway.OpenData(ctx, cfg, logging.New(os.Stderr, slog.LevelWarn, cfg.LogFormat))
	if err != nil {
		return err
	}
	return errors.Join(use(data, cfg.DataDir), data.Close())
}

// homeZone is the zone in which commands read and show times.
func homeZone(data *gateway.Data) *time.Location {
	if zone := data.Directory.Location(); zone != nil {
		return zone
	}
	return time.Local
}

func showTime(t time.Time, zone *time.Location) string {
	if t.IsZero() {
		return "never"
	}
	return t.In(zone).Format("2006-01-02 15:04 MST")
}

type tokenListCommand struct {
	JSON bool `help:"Print every field, as JSON."`
	config.Flags
}

func (c *tokenListCommand) Run(ctx context.Context) error {
	return withData(ctx, c.Flags, func(data *gateway.Data, dir string) error {
		tokens, err := data.Tokens.List(gateway.Operator())
		switch {
		case err != nil:
			return err
		case c.JSON:
			return printJSON(tokens)
		case len(tokens) == 0:
			say("There are no tokens in %s. Make one with latchkey token create.", dir)
			return nil
		}
		table, zone := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0), homeZone(data)
		fmt.Fprintln(table, "KEY ID\tNAME\tSTATUS\tEXPIRES\tLAST USED\tGRANT")
		for _, t := range tokens {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", t.KeyID, account.PlainLine(t.Name), t.Status,
				showTime(t.Terms.ExpiresAt, zone), showTime(t.LastUsedAt, zone), describeReach(t))
		}
		return table.Flush()
	})
}

func printJSON(tokens []token.Token) error {
	shown := make([]api.Token, len(tokens))
	for i, t := range tokens {
		shown[i] = api.ShowToken(t)
	}
	out := json.NewEncoder(os.Stdout)
	out.SetEscapeHTML(false)
	out.SetIndent("", "  ")
	return out.Encode(shown)
}

func describeReach(t token.Token) string {
	if t.Tenant != "" {
		return summarize(t.Grant) + ", inside the tenant " + t.Tenant
	}
	return summarize(t.Grant)
}

// summarize spells out the first selectors of each list, and counts the rest.
func summarize(g policy.Grant) string {
	var parts []string
	add := func(list policy.List, entries []string, spelled int) {
		switch rest := len(entries) - spelled; {
		case len(entries) == 0:
		case spelled == 0:
			parts = append(parts, fmt.Sprintf("%s (%d)", list, rest))
		case rest > 0:
			parts = append(parts, fmt.Sprintf("%s %s and %d more", list, strings.Join(entries[:spelled], ", "), rest))
		default:
			parts = append(parts, fmt.Sprintf("%s %s", list, strings.Join(entries, ", ")))
		}
	}
	add(policy.Control, g.Control, 2)
	add(policy.Read, g.Read, 2)
	add(policy.Set, g.Set, 2)
	add(policy.Deny, g.Deny, 2)
	add(policy.Services, g.Services, 0)
	add(policy.Events, g.Events, 0)
	add(policy.Fire, g.Fire, 0)
	add(policy.Templates, g.Templates, 0)
	add(policy.Endpoints, g.Endpoints, 0)
	if parts == nil {
		return "nothing"
	}
	return strings.Join(parts, "; ")
}

type tokenRevokeCommand struct {
	KeyID string `arg:"" help:"The token's key id, such as lk_a1b2c3d4. The whole token will do too."`
	config.Flags
}

func (c *tokenRevokeCommand) Run(ctx context.Context) error {
	keyID, _, _ := strings.Cut(strings.TrimSpace(c.KeyID), ".")
	return withData(ctx, c.Flags, func(data *gateway.Data, dir string) error {
		ended, err := data.Tokens.Revoke(ctx, gateway.Operator(), keyID)
		switch {
		case errors.Is(err, token.ErrNotFound):
			return fmt.Errorf("no token in %s has the key id %q; latchkey token list shows them", dir, keyID)
		case err != nil:
			return err
		case ended == 0:
			say("%s was already revoked.", keyID)
		case ended == 1:
			say("Revoked %s.", keyID)
		default:
			say("Revoked %s, and %d more that descend from it.", keyID, ended-1)
		}
		return nil
	})
}
