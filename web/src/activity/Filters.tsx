import type { VNode } from "preact";
import { api } from "../api/client";
import { can } from "../api/session";
import { setQuery } from "../app/router";
import { SelectField, useLoad } from "../kit";
import { outcomes } from "./AuditRows";
import { DevicePicker } from "./DevicePicker";
import { periods, type Filter, type Period } from "./filter";
import { actionChoices, actionNames } from "./words";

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
  const unlisted =
    value && !options.some((option) => option.value === value) ? [{ value, label: actionNames[value] ?? value }] : [];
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
  const ends = Object.entries(outcomes).map(([value, { label }]) => ({ value, label }));
  return (
    <>
      <div class="columns activity-filters">
        <SelectField
          label="In the last"
          value={period.value}
          options={periods}
          onChange={(value) => setQuery({ period: value })}
        />
        {select("Who", "actor", "Anyone", actors.data ?? [])}
        {select("What", "action", "Anything", actionChoices)}
        {select("Outcome", "outcome", "Any", ends)}
      </div>
      <DevicePicker id={filter.entity_id} onPick={(entity_id) => setQuery({ entity_id })} />
    </>
  );
}
