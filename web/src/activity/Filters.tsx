import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api } from "../api/client";
import { can } from "../api/session";
import { setQuery } from "../app/router";
import { SelectField, TextField, useDebounced, useLoad } from "../kit";
import { useHome } from "../live";
import { outcomes } from "./AuditRows";
import { periods, type Filter, type Period } from "./filter";
import { actionNames } from "./words";

interface Option {
  value: string;
  label: string;
}

async function loadActors(signal: AbortSignal): Promise<Option[]> {
  const [users, tokens] = await Promise.all([
    can("users:write") ? api.all("/auth/users", { signal }) : [],
    api.all("/api-tokens", { signal }),
  ]);
  return [
    ...users.map(({ id, name }) => ({ value: id, label: name })),
    ...tokens.map(({ key_id, name }) => ({ value: key_id, label: `${name} (token)` })),
  ];
}

/** Starts with the choice of all, and keeps a value from a link that is not among the options. */
function choices(all: string, options: Option[], value = ""): Option[] {
  const unlisted = value && !options.some((option) => option.value === value) ? [{ value, label: value }] : [];
  return [{ value: "", label: all }, ...unlisted, ...options];
}

export function Filters({ filter, period }: { filter: Filter; period: Period }): VNode {
  const actors = useLoad(loadActors, []);
  const select = (label: string, name: keyof Filter, all: string, options: Option[]): VNode => (
    <SelectField
      label={label}
      value={filter[name] ?? ""}
      options={choices(all, options, filter[name])}
      onChange={(value) => setQuery({ [name]: value })}
    />
  );
  const actions = Object.entries(actionNames).map(([value, label]) => ({ value, label }));
  const ends = Object.entries(outcomes).map(([value, { label }]) => ({ value, label }));
  return (
    <div class="columns activity-filters">
      <SelectField
        label="In the last"
        value={period.value}
        options={periods}
        onChange={(value) => setQuery({ period: value })}
      />
      {select("Who", "actor", "Anyone", actors.data ?? [])}
      {select("What", "action", "Anything", actions)}
      {select("Outcome", "outcome", "Any", ends)}
      <DeviceFilter id={filter.entity_id ?? ""} />
    </div>
  );
}

function DeviceFilter({ id }: { id: string }): VNode {
  const devices = useHome().devices.value;
  const [text, setText] = useState(id);
  const typed = useDebounced(text.trim().toLowerCase(), 400);
  const found = devices.find(({ name }) => name.toLowerCase() === typed)?.device_id ?? typed;
  useEffect(() => setQuery({ entity_id: found }), [found]);
  return <TextField label="Device" placeholder="Name or id" verbatim value={text} onChange={setText} />;
}
