import type { Schemas } from "../api/client";
import { homeZone } from "../api/session";
import { changesThings, entries, lists, type Grant } from "../grant/model";
import { momentOf, wallTime } from "../kit";

export type Token = Schemas["Token"];

/** A token as its form holds it. Times are those of a datetime-local input in the home's zone, and empty for none. */
export interface Draft {
  name: string;
  grant: Grant;
  tenant: string;
  notBefore: string;
  expiresAt: string;
  schedule: Schemas["Window"][];
  networks: string;
  rateLimit: string;
  reportAdmin: boolean;
  /** The scopes besides those on devices, which follow the grant. */
  scopes: string[];
}

export interface DraftProps {
  draft: Draft;
  onChange: (change: Partial<Draft>) => void;
}

export const dayMs = 86_400_000;

export const localTime = (at: string | number | null): string => (at === null ? "" : wallTime(at, homeZone()));

const exactTime = (local: string): string | null => (local ? momentOf(local, homeZone()) : null);

/** A list that was filled and emptied again is no change. */
export function differs(a: Draft, b: Draft): boolean {
  const text = (draft: Draft): string =>
    JSON.stringify([{ ...draft, grant: null }, lists.map((list) => entries(draft.grant, list))]);
  return text(a) !== text(b);
}

export function newDraft(name: string, preset?: Schemas["Preset"]): Draft {
  return {
    name,
    grant: preset?.grant ?? {},
    tenant: "",
    notBefore: "",
    expiresAt: preset?.lifetime_seconds ? localTime(Date.now() + preset.lifetime_seconds * 1000) : "",
    schedule: [],
    networks: "",
    rateLimit: String(preset?.rate_limit ?? ""),
    reportAdmin: preset?.report_admin ?? false,
    scopes: [],
  };
}

export function draftOf(token: Token): Draft {
  return {
    name: token.name,
    grant: token.grant,
    tenant: token.tenant ?? "",
    notBefore: localTime(token.not_before),
    expiresAt: localTime(token.expires_at),
    schedule: token.schedule,
    networks: token.networks.join(", "),
    rateLimit: String(token.rate_limit ?? ""),
    reportAdmin: token.report_admin,
    scopes: token.scopes.filter((scope) => !scope.startsWith("devices:")),
  };
}

function fieldsOf(draft: Draft): Schemas["NewToken"] {
  const onDevices = changesThings(draft.grant) ? ["devices:read", "devices:write"] : ["devices:read"];
  return {
    name: draft.name,
    grant: draft.grant,
    not_before: exactTime(draft.notBefore),
    expires_at: exactTime(draft.expiresAt),
    schedule: draft.schedule,
    networks: draft.networks.split(/[\s,]+/).filter(Boolean),
    rate_limit: draft.rateLimit ? Number(draft.rateLimit) : null,
    report_admin: draft.reportAdmin,
    scopes: draft.scopes.length > 0 ? [...onDevices, ...draft.scopes.toSorted()] : null,
  };
}

export function requestFor(draft: Draft, preset?: string): Schemas["NewToken"] {
  return { ...fieldsOf(draft), preset, tenant: draft.tenant || undefined };
}

/** Only what was edited is sent, so that the rest keeps its seconds, its spelling and any change made meanwhile. */
export function changesTo(token: Token, draft: Draft): Schemas["TokenChange"] {
  const before: Record<string, unknown> = fieldsOf(draftOf(token));
  const after = fieldsOf(draft);
  const changes: Schemas["TokenChange"] = Object.fromEntries(
    Object.entries(after).filter(([field, value]) => JSON.stringify(value) !== JSON.stringify(before[field])),
  );
  if (changesThings(draft.grant) && !changesThings(token.grant)) {
    // Scopes that were spelled out do not follow the grant by themselves.
    changes.scopes = after.scopes;
  } else if (JSON.stringify(draft.scopes.toSorted()) !== JSON.stringify(draftOf(token).scopes.toSorted())) {
    changes.scopes = [...token.scopes.filter((scope) => scope.startsWith("devices:")), ...draft.scopes];
  } else {
    delete changes.scopes;
  }
  return changes;
}
