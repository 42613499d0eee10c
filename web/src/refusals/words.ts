import type { Schemas } from "../api/client";
import { kindName, some } from "../grant/words";

export type Refusal = Schemas["Refusal"];

function thingOf({ value, name }: Schemas["Need"]): string {
  if (value === "whole_home") return "the whole home";
  const domain = /(\w+)\.\*$/.exec(value)?.[1];
  if (!domain) return name ?? value;
  const kind = kindName(domain).toLowerCase();
  return name ? `the ${kind} in ${name}` : `all ${kind}`;
}

const deeds: Record<string, ((things: string) => string) | undefined> = {
  read: (things) => `see ${things}`,
  control: (things) => `control ${things}`,
  set: (things) => `write the state of ${things}`,
  services: (things) => `call ${things}`,
  events: (things) => `hear the event ${things}`,
  fire: (things) => `fire the event ${things}`,
  templates: () => "render this template",
  endpoints: (things) => `use ${things}`,
  scopes: (things) => (things === "devices:write" ? "make changes" : `use the scope ${things}`),
};

/** What the token lacks, such as "control Hall light and Porch light". It names at most so many of a kind. */
export function deed(r: Refusal, most = 3): string {
  const first = { kind: r.missing_kind, value: r.missing_value, name: r.entity_name } as Schemas["Need"];
  const needs = r.needs.length > 0 || !r.missing_kind ? r.needs : [first];
  const kinds = [...new Set(needs.map(({ kind }) => kind))];
  const things = (kind: string): string => some(needs.filter((need) => need.kind === kind).map(thingOf), most);
  return kinds.map((kind) => deeds[kind]?.(things(kind))).join(", and ");
}

const headlines: Record<string, string | undefined> = {
  off_schedule: "Came outside its hours",
  not_yet_valid: "Came before its start",
  wrong_network: "Came from an address that it is not for",
  rate_limited: "Went over its rate limit",
  rotated: "Came with its old secret",
  no_such_entity: "Asked for something that does not exist",
};

export function headline(r: Refusal): string {
  if (deed(r)) return `Tried to ${deed(r)}`;
  const thing = r.entity_name ?? r.subject;
  return headlines[r.code] ?? (thing ? `Tried to use ${thing}` : "Was refused");
}

/** The policy's own reason, which names ids, is kept for what has no plainer words. */
export function reason(r: Refusal): string {
  if (r.code === "denied") return "A Never rule leaves it out.";
  if (r.obstacle) return r.obstacle === r.reason ? r.reason : `It cannot be allowed from here. ${r.obstacle}`;
  if (r.code === "guarded" && r.shares_device)
    return "It is part of a lock, alarm, valve or door, so it is guarded too.";
  if (r.code === "guarded") return "It is guarded, so picking its room is not enough.";
  if (r.code === "group") return "It tried to control a group, which takes control of every member.";
  if (r.code === "not_granted" || r.code === "empty_target") return "The token was not given that.";
  return r.missing_value === "devices:write" ? "The token may only look." : r.reason;
}

const needsKind = (r: Refusal, wanted: string): boolean => r.needs.some(({ kind }) => kind === wanted);

/** What the owner should know before allowing it. */
export function caution(r: Refusal): string | undefined {
  if (needsKind(r, "templates")) return "A template can read anything in the home.";
  if (needsKind(r, "services")) return "A service is not bounded by rooms.";
  return r.partial ? "It was stopped before the rest was read, so it may need more." : undefined;
}

export const isGuarded = (r: Refusal): boolean => r.needs.some(({ guarded, kind }) => guarded && kind === "control");

/** Why it deserves a second thought, if it does. */
export function weight(r: Refusal): string | undefined {
  if (isGuarded(r)) return "This is guarded: it can open the home, or act anywhere in it.";
  if (r.needs.some(({ value }) => value === "devices:write"))
    return "It can then use all that it has under Control, where until now it could only look.";
  if (needsKind(r, "endpoints") || needsKind(r, "scopes"))
    return "This reaches past the things that you picked for it.";
  return r.needs.length > 4 ? "That is a lot at once." : undefined;
}

export function outcome(r: Refusal): string {
  return r.partial
    ? `${r.token_name} was given what it lacked first. If it needs more, its next try shows here.`
    : `${r.token_name} may now ${deed(r)}.`;
}
