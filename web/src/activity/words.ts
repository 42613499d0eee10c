import type { Schemas } from "../api/client";
import { capital } from "../kit";
import kinds from "./actions.json";

export type Row = Schemas["AuditRow"];

/** What each action is called. A test holds the table to the actions that the server writes. */
export const actionNames = Object.assign({}, ...kinds.map(({ actions }) => actions)) as Record<string, string>;

/** The choices of the "What" filter. Each value is a list of actions, as the API takes it. */
export const actionChoices = kinds.map(({ label, actions }) => ({ label, value: Object.keys(actions).join() }));

const doorNames: Record<string, string> = {
  rest: "Home Assistant's REST API",
  websocket: "Home Assistant's WebSocket",
  api: "Latchkey's API",
  mcp: "MCP",
  oauth: "OAuth",
  cli: "The command line",
};

const sourceNames: Record<string, string> = { cli: "Command line", system: "Latchkey", network: "Trusted network" };

export function doorName(door: string): string {
  return doorNames[door] ?? door;
}

export function actorOf(row: Row): string {
  return row.actor_name || row.actor_id || (sourceNames[row.source] ?? "Someone unknown");
}

const inWords = (name: string): string => capital(name.replaceAll(/[._]/g, " "));

/** "Turn on" for light.turn_on, and the action's own name for the rest. */
export function deedOf({ action, subject }: Row): string {
  const [domain, service] = action === "call_service" ? subject.split(".") : [];
  if (!service) return actionNames[action] ?? inWords(action);
  if (domain === "scene" && service === "turn_on") return "Activate";
  // A script's own service is named after it.
  if (domain === "script" && !["turn_off", "toggle", "reload"].includes(service)) return "Run";
  return inWords(service);
}

/** The token, user, tenant or the like that a change was about, by its name at the time: the reason quotes that first. */
export function thingOf({ action, outcome, subject, reason }: Row): string | undefined {
  if (["area.create", "scene.create", "fire_event"].includes(action)) return subject || undefined;
  const quoted = outcome === "allowed" ? /"((?:[^"\\]|\\.)+)"/.exec(reason)?.[1] : undefined;
  return quoted?.replaceAll(/\\(["\\])/g, "$1");
}
