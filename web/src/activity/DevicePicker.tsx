import { mdiClose } from "@mdi/js";
import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { usePlaces } from "../grant/places";
import { Button, capital, matcher, TextField } from "../kit";

const mostMatches = 8;

interface Match {
  id: string;
  name: string;
  /** Tells apart two of one name. */
  kind: string;
}

/** Picks one entity by any words of its name, room or id. */
export function DevicePicker({ id, onPick }: { id?: string; onPick: (id: string) => void }): VNode {
  const places = usePlaces().data;
  const [search, setSearch] = useState("");
  const all = useMemo(
    () =>
      places?.entities.map(({ id, name, area }): Match => {
        const domain = capital(id.slice(0, id.indexOf(".")).replaceAll("_", " "));
        return { id, name, kind: [domain, places.names.get(`area:${area}`)].filter(Boolean).join(" · ") };
      }) ?? [],
    [places],
  );
  const typed = search.trim().toLowerCase();
  const found = useMemo(() => {
    const matches = matcher(typed);
    const hits = typed ? all.filter(({ id, name, kind }) => matches(`${name} ${kind} ${id}`)) : [];
    // The log also has devices that are gone.
    const isOtherID = /^\w+\.\w+$/.test(typed) && !hits.some(({ id }) => id === typed);
    return isOtherID ? [...hits, { id: typed, name: typed, kind: "By its id" }] : hits;
  }, [all, typed]);

  function pick(id: string): void {
    setSearch("");
    onPick(id);
  }
  const picked = all.find((match) => match.id === id);
  return (
    <div class="device-picker">
      <TextField label="Device" placeholder="Name, room or id" verbatim value={search} onChange={setSearch} />
      {id && !typed && (
        <p class="device-picked">
          <span>
            Only <strong>{picked?.name ?? id}</strong> {picked && <span class="muted">({picked.kind})</span>}
          </span>
          <Button kind="plain" small icon={mdiClose} onClick={() => pick("")}>
            Any device
          </Button>
        </p>
      )}
      {typed && found.length === 0 && <p class="muted">No device has that name.</p>}
      {found.length > 0 && (
        <div class="device-matches" role="group" aria-label="Matches">
          {found.slice(0, mostMatches).map((match) => (
            <button key={match.id} type="button" onClick={() => pick(match.id)}>
              <span class="truncate">{match.name}</span>
              <span class="truncate field-hint">{match.kind}</span>
              <span class="truncate field-hint">{match.id}</span>
            </button>
          ))}
        </div>
      )}
      {found.length > mostMatches && (
        <p class="field-hint">Type more to narrow {found.length.toLocaleString()} matches.</p>
      )}
    </div>
  );
}
