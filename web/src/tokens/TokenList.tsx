import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { usePlaces, type Places } from "../grant/places";
import { grantLine } from "../grant/words";
import { Badge, Button, Card, count, matcher, Row, SearchField, Sparkline, Time, useLoad, type Load } from "../kit";
import type { Token } from "./draft";
import { guest, presetIcon } from "./presets";
import { hasEnded, seriesOf, StatusBadge, useUsage } from "./status";
import "./tokens.css";

const chartDays = 14;
const pageSize = 50;
const searchableFrom = 8;

export function useTokens(): Load<Token[]> {
  return useLoad((signal) => api.all("/api-tokens", { signal }), []);
}

/** The tokens that work, and folded away below them, those that have ended. */
export function TokenList({ tokens, noun, nouns }: { tokens: Token[]; noun: string; nouns: string }): VNode {
  const places = usePlaces().data;
  const usage = useUsage(chartDays).data;
  const refusals = useLoad((signal) => api.all("/api-tokens/refusals", { signal }), []).data;
  const [search, setSearch] = useState("");
  const matches = matcher(search);
  const found = search ? tokens.filter((token) => matches(`${token.name} ${token.key_id}`)) : tokens;
  const [working, ended] = [found.filter((token) => !hasEnded(token)), found.filter(hasEnded)];
  const row = (token: Token): VNode => (
    <TokenRow
      key={token.key_id}
      {...{ token, places, usage }}
      refused={refusals?.filter(({ key_id }) => key_id === token.key_id).length ?? 0}
    />
  );
  return (
    <>
      {tokens.length >= searchableFrom && <SearchField label={`Search ${nouns}`} value={search} onChange={setSearch} />}
      {working.length > 0 ? (
        <Rows tokens={working} row={row} />
      ) : (
        <p class="muted">{search ? `No working ${noun} has that name.` : `No ${noun} is working now.`}</p>
      )}
      {ended.length > 0 && (
        <details>
          <summary>{count(ended.length, `ended ${noun}`, `ended ${nouns}`)}</summary>
          <Rows tokens={ended} row={row} />
        </details>
      )}
    </>
  );
}

function Rows({ tokens, row }: { tokens: Token[]; row: (token: Token) => VNode }): VNode {
  const [shown, setShown] = useState(pageSize);
  return (
    <div class="stack tight token-rows">
      <Card flush>{tokens.slice(0, shown).map(row)}</Card>
      {tokens.length > shown && (
        <Button kind="plain" onClick={() => setShown(shown + pageSize)}>
          Show more
        </Button>
      )}
    </div>
  );
}

interface TokenRowProps {
  token: Token;
  places: Places | undefined;
  usage: Schemas["Usage"] | undefined;
  refused: number;
}

function TokenRow({ token, places, usage, refused }: TokenRowProps): VNode {
  const series = usage && seriesOf(usage, token.key_id);
  const totals = series?.map(({ name, values }) => `${values.reduce((a, b) => a + b, 0)} ${name.toLowerCase()}`);
  const detail = (
    <>
      <span class="truncate">{grantLine(token.grant, places)}</span>
      <span class="token-times">
        <span>
          {token.last_used_at ? (
            <>
              Used <Time at={token.last_used_at} />
            </>
          ) : (
            "Never used"
          )}
        </span>
        {token.status === "pending" && token.not_before && (
          <span>
            Starts <Time at={token.not_before} />
          </span>
        )}
        <Ending token={token} />
        {token.status !== "active" && <StatusBadge token={token} />}
        {refused > 0 && <Badge tone="warning">{count(refused, "refusal")}</Badge>}
      </span>
    </>
  );
  return (
    <Row
      icon={presetIcon(token.preset)}
      tone={hasEnded(token) ? "neutral" : "info"}
      title={token.name}
      detail={detail}
      href={`tokens/${token.key_id}`}
    >
      {series && <Sparkline series={series} label={`In ${chartDays} days: ${totals?.join(", ")}`} />}
    </Row>
  );
}

function Ending({ token }: { token: Token }): VNode {
  const at = token.revoked_at ?? token.expires_at;
  if (!at) return <span>{hasEnded(token) ? "Ended with its maker" : "Never expires"}</span>;
  const verb = hasEnded(token) ? "Ended" : token.preset === guest ? "Ends" : "Expires";
  return (
    <span>
      {verb} <Time at={at} />
    </span>
  );
}
