import { mdiDeleteOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../api/client";
import { homeZone, me } from "../api/session";
import { caller } from "../api/transport";
import { Button, capital, Checkbox, IconButton, SelectField, TextField, zoneName } from "../kit";
import { dayMs, localTime, type DraftProps } from "./draft";
import { week } from "./hours";

const spans = [
  { value: "never", label: "Never" },
  { value: "1", label: "In a day" },
  { value: "7", label: "In a week" },
  { value: "30", label: "In 30 days" },
  { value: "365", label: "In a year" },
  { value: "date", label: "On a date" },
];

export function Expiry({ draft, onChange }: DraftProps): VNode {
  const [span, setSpan] = useState(draft.expiresAt ? "date" : "never");
  function choose(chosen: string): void {
    setSpan(chosen);
    const after = (days: number): string => localTime(Date.now() + days * dayMs);
    if (chosen === "date") onChange({ expiresAt: draft.expiresAt || after(30) });
    else onChange({ expiresAt: chosen === "never" ? "" : after(Number(chosen)) });
  }
  return (
    <>
      <SelectField label="Expires" value={span} options={spans} onChange={choose} />
      {span === "date" && <TimeField label="Expires on" field="expiresAt" required {...{ draft, onChange }} />}
    </>
  );
}

interface TimeFieldProps extends DraftProps {
  label: string;
  field: "notBefore" | "expiresAt";
  hint?: string;
  required?: boolean;
}

export function TimeField({ draft, onChange, field, hint = "", ...rest }: TimeFieldProps): VNode {
  return (
    <TextField
      {...rest}
      hint={`${zoneName(homeZone())}. ${hint}`}
      type="datetime-local"
      name={field === "notBefore" ? "not_before" : "expires_at"}
      max="9999-12-30T00:00"
      value={draft[field]}
      onChange={(value) => onChange({ [field]: value })}
    />
  );
}

interface LimitsProps extends DraftProps {
  isNew?: boolean;
  /** The form has its own field for the start. */
  hasStart?: boolean;
}

const scopeHints: Record<string, string | undefined> = {
  "automations:write": "Full control: an automation can do anything.",
  "users:write": "Full control: it can make an administrator.",
  "tokens:write": "It can make tokens within its own reach.",
};

/** The terms that few tokens need. */
export function Limits({ draft, onChange, isNew, hasStart }: LimitsProps): VNode {
  const tenants = (caller.value?.tenants ?? []).filter(({ personal }) => !personal);
  const scopes = new Set([...(me()?.scopes ?? []).filter((scope) => !scope.startsWith("devices:")), ...draft.scopes]);
  return (
    <details class="limits">
      <summary>More limits and settings</summary>
      <div class="stack">
        <Schedule {...{ draft, onChange }} />
        <div class="columns">
          {!hasStart && (
            <TimeField label="Starts" field="notBefore" hint="Leave empty to start at once." {...{ draft, onChange }} />
          )}
          <TextField
            label="Only from these addresses"
            name="networks"
            placeholder="192.168.1.0/24"
            hint="Leave empty for anywhere."
            verbatim
            value={draft.networks}
            onChange={(networks) => onChange({ networks })}
          />
          <TextField
            label="Requests a minute"
            name="rate_limit"
            type="number"
            hint="Leave empty for no limit."
            value={draft.rateLimit}
            onChange={(rateLimit) => onChange({ rateLimit })}
          />
          {isNew && tenants.length > 0 && (
            <SelectField
              label="Confine to a tenant"
              name="tenant"
              value={draft.tenant}
              options={[
                { value: "", label: "None" },
                ...tenants.map(({ slug, name }) => ({ value: slug, label: name })),
              ]}
              onChange={(tenant) => onChange({ tenant })}
            />
          )}
        </div>
        <Checkbox
          label="Tell the app that it is an administrator"
          hint="Node-RED insists on this. It grants nothing."
          checked={draft.reportAdmin}
          onChange={(reportAdmin) => onChange({ reportAdmin })}
        />
        <fieldset class="stack tight">
          <legend>Other parts of Latchkey’s own API</legend>
          <div class="columns scopes">
            {[...scopes].map((scope) => (
              <Checkbox
                key={scope}
                label={scope}
                hint={scopeHints[scope]}
                checked={draft.scopes.includes(scope)}
                onChange={(on) => onChange({ scopes: toggled(draft.scopes, scope, on) })}
              />
            ))}
          </div>
        </fieldset>
      </div>
    </details>
  );
}

function toggled(list: string[], item: string, on: boolean): string[] {
  return on ? [...list, item] : list.filter((other) => other !== item);
}

function Schedule({ draft: { schedule }, onChange }: DraftProps): VNode {
  const added = { days: week.slice(0, 5), from: "08:00", to: "18:00" };
  return (
    <fieldset class="stack tight">
      <legend>Hours</legend>
      <p class="field-hint">
        {schedule.length > 0 ? `It works only in these hours, ${zoneName(homeZone())}.` : "It works at any hour."}
      </p>
      {schedule.map((window, i) => {
        const change = (part: Schemas["Window"]): void =>
          onChange({ schedule: schedule.with(i, { ...window, ...part }) });
        const days = window.days?.length ? window.days : week;
        return (
          <div key={i} class="hours" role="group" aria-label={`Hours ${i + 1}`}>
            <div class="cluster">
              {week.map((day) => (
                <Checkbox
                  key={day}
                  label={capital(day)}
                  checked={days.includes(day)}
                  // No day at all would mean every day.
                  disabled={days.length === 1 && days.includes(day)}
                  onChange={(on) => change({ days: toggled(days, day, on) })}
                />
              ))}
            </div>
            <div class="cluster">
              <TextField
                label="From"
                type="time"
                required
                value={window.from ?? "00:00"}
                onChange={(from) => change({ from })}
              />
              <TextField
                label="To"
                type="time"
                required
                value={(window.to ?? "24:00").replace("24:00", "00:00")}
                onChange={(to) => change({ to: to.replace("00:00", "24:00") })}
              />
              <IconButton
                icon={mdiDeleteOutline}
                label="Remove these hours"
                onClick={() => onChange({ schedule: schedule.toSpliced(i, 1) })}
              />
            </div>
          </div>
        );
      })}
      <div>
        <Button small onClick={() => onChange({ schedule: [...schedule, added] })}>
          Add hours
        </Button>
      </div>
    </fieldset>
  );
}
