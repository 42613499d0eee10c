import { place } from "../app/router";
import type { Row } from "./words";

const hour = 3_600_000;
const day = 24 * hour;

export const periods = [
  { value: "hour", label: "1 hour", length: hour, step: 60_000 },
  { value: "day", label: "24 hours", length: day, step: hour },
  { value: "week", label: "7 days", length: 7 * day, step: 6 * hour },
  { value: "month", label: "30 days", length: 30 * day, step: day },
  { value: "year", label: "1 year", length: 364 * day, step: 7 * day },
] as const;

export type Period = (typeof periods)[number];

export interface Filter {
  actor?: string;
  action?: string;
  entity_id?: string;
  outcome?: Row["outcome"];
}

/** The filter lives in the address, so that a view can be reloaded and linked to. */
export function chosen(): { filter: Filter; period: Period } {
  const get = (name: string): string | undefined => place.value.query.get(name) || undefined;
  const outcome = (["allowed", "refused", "failed"] as const).find((known) => known === get("outcome"));
  return {
    filter: { actor: get("actor"), action: get("action"), entity_id: get("entity_id"), outcome },
    period: periods.find(({ value }) => value === get("period")) ?? periods[1],
  };
}

/** The start of the period, on a round local time, such that its last step is the present one. */
export function startOf({ length, step }: Period): string {
  const now = new Date();
  const intoStep = (now.getTime() - now.getTimezoneOffset() * 60_000) % Math.min(step, day);
  return new Date(now.getTime() - intoStep - length + step).toISOString();
}
