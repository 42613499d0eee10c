import { mdiCheck, mdiClose } from "@mdi/js";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { usePlaces, type Places } from "../grant/places";
import { selectorName } from "../grant/words";
import { Card, Icon, Loaded, matcher, SearchField, SelectField, useLoad } from "../kit";
import type { Token } from "../tokens/draft";
import "./refusals.css";

const mostMatches = 6;

/** Asks the real policy what one of the tokens may do with an entity, and why. */
export function Checker({ tokens }: { tokens: Token[] }): VNode {
  const places = usePlaces();
  const [keyId, setKeyId] = useState<string>();
  const token = tokens.find(({ key_id }) => key_id === keyId) ?? tokens[0];
  const options = tokens.map(({ key_id, name }) => {
    const isShared = tokens.some((other) => other.name === name && other.key_id !== key_id);
    return { value: key_id, label: isShared ? `${name} (${key_id})` : name };
  });
  return (
    <Card
      title={tokens.length > 1 ? "Can this token do that?" : "Can it do that?"}
      intro={tokens.length === 1 && `Ask what ${token?.name} may do with anything in the home.`}
    >
      {token && tokens.length > 1 && (
        <SelectField label="Token" value={token.key_id} options={options} onChange={setKeyId} />
      )}
      <Loaded load={places}>{(loaded) => token && <Question token={token} places={loaded} />}</Loaded>
    </Card>
  );
}

function Question({ token, places }: { token: Token; places: Places }): VNode {
  const [search, setSearch] = useState("");
  const [picked, setPicked] = useState<string>();
  const found = useMemo(() => {
    const matches = matcher(search);
    const all = search.trim() ? places.entities : [];
    const hits = all.filter(({ id, name, area }) => matches(`${name} ${id} ${places.names.get(`area:${area}`) ?? ""}`));
    const exact = hits.filter(({ id }) => id === search.trim());
    return exact.length > 0 ? exact : hits;
  }, [places, search]);
  const id = picked ?? (found.length === 1 ? found[0]?.id : undefined);

  function type(text: string): void {
    setSearch(text);
    setPicked(undefined);
  }
  return (
    <>
      <SearchField label="A light, a lock, a sensor…" value={search} onChange={type} />
      {search.trim() && found.length === 0 && <p class="muted">Nothing has that name.</p>}
      {found.length > 1 && (
        <div class="matches" role="group" aria-label="Matches">
          {found.slice(0, mostMatches).map((entity) => (
            <button key={entity.id} type="button" aria-pressed={entity.id === id} onClick={() => setPicked(entity.id)}>
              <span class="truncate">{entity.name}</span>
              <span class="truncate field-hint">{entity.id}</span>
            </button>
          ))}
          {found.length > mostMatches && (
            <p class="field-hint">Type more to narrow {found.length.toLocaleString()} matches.</p>
          )}
        </div>
      )}
      <div class="answer" aria-live="polite">
        {id && <Answer key={token.key_id + id} token={token} id={id} places={places} />}
      </div>
    </>
  );
}

function Answer({ token, id, places }: { token: Token; id: string; places: Places }): VNode {
  const check = useLoad(
    (signal) =>
      api.get("/api-tokens/{key_id}/check", { path: { key_id: token.key_id }, query: { entity_id: id }, signal }),
    [token, id],
  );
  function why({ rule, value, reason }: Schemas["Verdict"]): string {
    if (!value || rule === "scope" || rule === "term") return reason;
    return reason.replace(value, () => `“${selectorName(value, places)}”`);
  }
  const line = (verdict: Schemas["Verdict"], deed: string): VNode => (
    <li class={verdict.allowed ? "success" : "danger"}>
      <Icon path={verdict.allowed ? mdiCheck : mdiClose} size={20} />
      <span class="grow" title={verdict.value ?? undefined}>
        <strong>
          {verdict.allowed ? "Can" : "Cannot"} {deed}.
        </strong>{" "}
        <span class="muted">{why(verdict)}</span>
      </span>
    </li>
  );
  return (
    <Loaded load={check}>
      {({ name, read, control, set }) => (
        <ul class="verdicts stack tight" aria-label="Answer">
          {line(read, `see ${name}`)}
          {line(control, "control it")}
          {line(set, "write its state")}
          {token.networks.length > 0 && <li class="muted">This holds only from {token.networks.join(", ")}.</li>}
        </ul>
      )}
    </Loaded>
  );
}
