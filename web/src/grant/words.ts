import type { Schemas } from "../api/client";
import { capital, count } from "../kit";
import { entries, wholeHome, type Grant, type List } from "./model";
import type { Places } from "./places";

const nouns: Record<string, [one: string, many?: string] | undefined> = {
  alarm_control_panel: ["alarm"],
  binary_sensor: ["on/off sensor"],
  climate: ["thermostat"],
  cover: ["blind or door", "blinds and doors"],
  device_tracker: ["tracker"],
  input_boolean: ["toggle"],
  input_button: ["button helper"],
  input_datetime: ["date helper"],
  input_number: ["number helper"],
  input_select: ["dropdown helper"],
  input_text: ["text helper"],
  notify: ["notifier"],
  person: ["person", "people"],
  select: ["dropdown"],
  stt: ["speech recogniser"],
  sun: ["sun", "sun"],
  switch: ["switch", "switches"],
  todo: ["to-do list"],
  tts: ["voice"],
  weather: ["weather forecast"],
};

const verbs: Record<string, string | undefined> = {
  alarm_control_panel: "arm and disarm",
  automation: "run",
  button: "press",
  climate: "set",
  cover: "open",
  fan: "switch",
  input_boolean: "switch",
  light: "switch",
  lock: "unlock",
  scene: "run",
  script: "run",
  switch: "switch",
  valve: "open",
};

/** No service acts on these, so to control one is only to see it. */
const passive = new Set(["binary_sensor", "sensor", "sun", "zone", "person", "event", "image"]);

const and = new Intl.ListFormat("en-GB");

export const listed = (parts: string[]): string => and.format(parts);
export const domainOf = (id: string): string => id.slice(0, id.indexOf("."));

function nounsFor(domain: string): [string, string] {
  const [one, many = `${one}s`] = (Object.hasOwn(nouns, domain) && nouns[domain]) || [domain.replaceAll("_", " ")];
  return [one, many];
}

/** "Lights" for light. */
export const kindName = (domain: string): string => capital(nounsFor(domain)[1]);

/** Names at most a few, and counts the rest. */
export function some(names: string[], most = 5): string {
  return listed(names.length > most + 1 ? [...names.slice(0, most), `${names.length - most} more`] : names);
}

function inArea(name: string | null): string {
  if (name === null) return "outside any room";
  return /['’]|^the /i.test(name) ? `in ${name}` : `in the ${name}`;
}

/** How many of the controlled entities there is anything to do with. */
export function operable(counts: Schemas["ReachCount"][]): number {
  return counts.reduce((sum, { domain, control }) => sum + (passive.has(domain) ? 0 : control), 0);
}

/** One sentence for each area and level: "Can switch 4 lights in the Kitchen." Those that control come first. */
export function reachSentences(counts: Schemas["ReachCount"][]): { controls: boolean; text: string }[] {
  const areas = new Map<string | null, Map<string, string[]>>();
  const lightsFirst = counts.toSorted((a, b) => Number(b.domain === "light") - Number(a.domain === "light"));
  for (const { area_name, domain, see, control } of lightsFirst) {
    const byVerb = areas.get(area_name) ?? new Map<string, string[]>();
    areas.set(area_name, byVerb);
    const add = (verb: string, n: number): unknown =>
      n && byVerb.set(verb, [...(byVerb.get(verb) ?? []), count(n, ...nounsFor(domain))]);
    add(verbs[domain] ?? "control", passive.has(domain) ? 0 : control);
    add("see", passive.has(domain) ? see + control : see);
  }
  const placed = [...areas].sort(
    ([a], [b]) => Number(a === null) - Number(b === null) || (a ?? "").localeCompare(b ?? ""),
  );
  return [true, false].flatMap((controls) =>
    placed.flatMap(([area, byVerb]) => {
      const parts = [...byVerb].filter(([verb]) => (verb !== "see") === controls);
      const text = parts.map(([verb, things]) => `${verb} ${listed(things)}`);
      const last = text.length > 1 ? `, and ${text.pop()}` : "";
      return parts.length ? [{ controls, text: `Can ${text.join(", ")}${last} ${inArea(area)}.` }] : [];
    }),
  );
}

/** A selector in a householder's words, or as it is written where there are none. */
export function selectorName(selector: string, places: Places | undefined, list?: List): string {
  if (selector === wholeHome) return list === "control" ? "the whole home, locks included" : "the whole home";
  if (selector === "*") return "the whole home";
  const terms = selector.split(" & ").map((term) => {
    const name = places?.names.get(term);
    if (name) return term.startsWith("label:") ? `label ${name}` : name;
    return /^\w+\.\*$/.test(term) ? nounsFor(domainOf(term))[1] : term;
  });
  const [first, second] = terms;
  if (terms.length === 2 && /^(area|floor):\w+ & \w+\.\*$/.test(selector)) return `${first} ${second}`;
  return /^\w+\.\*$/.test(selector) ? `all ${first}` : terms.join(" & ");
}

export const listVerbs: Record<List, string> = {
  control: "Control",
  read: "See",
  deny: "Never",
  set: "Write the state of",
  services: "Call the service",
  events: "Hear the event",
  fire: "Fire the event",
  templates: "Render the template",
  endpoints: "Use the route",
};

export const takesSelectors = (list: string): boolean => ["control", "read", "deny", "set"].includes(list);

/** A whole grant on one line, for a list. */
export function grantLine(grant: Grant, places: Places | undefined): string {
  const part = (verb: string, list: List): string | false => {
    const names = entries(grant, list).map((entry) => selectorName(entry, places, list));
    return names.length > 0 && `${verb} ${some(names, 2)}`;
  };
  const named = (list: List, noun: string): string | false =>
    entries(grant, list).length > 0 && count(entries(grant, list).length, noun);
  const parts = [
    ...[part("controls", "control"), part("sees", "read"), part("writes the state of", "set"), part("never", "deny")],
    ...[named("services", "service"), named("events", "event"), named("fire", "event trigger")],
    ...[named("templates", "template"), named("endpoints", "route")],
  ];
  return capital(parts.filter(Boolean).join("; ") || "opens nothing");
}
