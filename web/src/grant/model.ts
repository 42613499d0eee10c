import type { Schemas } from "../api/client";

export type Grant = Schemas["Grant"];
export type List = keyof Grant;
export type Level = "none" | "see" | "control";

export const lists: List[] = ["control", "read", "deny", "set", "services", "events", "fire", "templates", "endpoints"];
export const wholeHome = "whole_home";

export function entries(grant: Grant, list: List): string[] {
  return grant[list] ?? [];
}

export function isEmpty(grant: Grant): boolean {
  return lists.every((list) => list === "deny" || entries(grant, list).length === 0);
}

/** Whether the grant needs the scope devices:write. */
export function changesThings(grant: Grant): boolean {
  return (["control", "set", "services", "fire"] as const).some((list) => entries(grant, list).length > 0);
}

export function withEntry(grant: Grant, list: List, entry: string): Grant {
  return entries(grant, list).includes(entry) ? grant : { ...grant, [list]: [...entries(grant, list), entry] };
}

/** An emptied list stays, as an empty one, so that a preset does not fill it again. */
export function without(grant: Grant, from: List[], unwanted: Iterable<string>): Grant {
  const dropped = new Set(unwanted);
  const next = { ...grant };
  for (const list of from) {
    if (grant[list]) next[list] = entries(grant, list).filter((entry) => !dropped.has(entry));
  }
  return next;
}

/** What the grant says of exactly these selectors, if anything. */
export function stated(grant: Grant, selectors: readonly string[]): Level | undefined {
  const names = (list: List): boolean => selectors.some((selector) => entries(grant, list).includes(selector));
  if (names("deny")) return "none";
  if (names("control")) return "control";
  return names("read") ? "see" : undefined;
}

/** Returns the entry that a field such as "grant.read[2]" names. */
export function entryAt(grant: Grant, field: string): string | undefined {
  const [, list, index] = /(\w+)\[(\d+)]$/.exec(field) ?? [];
  return grant[list as List]?.[Number(index)];
}
