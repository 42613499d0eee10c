import type { Schemas } from "../api/client";
import { capital } from "../kit";

export type Row = Schemas["AuditRow"];

/** What each action is called. Others are shown by their id. */
export const actionNames: Record<string, string> = {
  call_service: "Control a device",
  set_state: "Write a state",
  delete_state: "Delete a state",
  fire_event: "Fire an event",
  read_state: "Look at a device",
  read_history: "Read history",
  read_logbook: "Read the logbook",
  read_picture: "Look at a picture",
  render_template: "Render a template",
  subscribe: "Listen for changes",
  endpoint: "Use an extra endpoint",
  authenticate: "Present a credential",
  request: "Make a request",
  command: "Send a command",
  "device.set": "Set a device",
  "scene.activate": "Activate a scene",
  "token.create": "Make a token",
  "token.update": "Change a token",
  "token.rotate": "Replace a token's secret",
  "token.revoke": "Revoke a token",
  "auth.login": "Sign in",
  "auth.logout": "Sign out",
  "auth.register": "Register",
  "auth.reset": "Reset a password",
  "setup.complete": "Set up Latchkey",
  "user.create": "Add a user",
  "user.update": "Change a user",
  "user.password": "Change a password",
  "user.delete": "Delete a user",
  "tenant.create": "Make a tenant",
  "tenant.update": "Change a tenant",
  "member.set": "Set a member's role",
  "invitation.create": "Invite someone",
  "invitation.accept": "Accept an invitation",
  "consent.approve": "Approve an app",
  "clock.accept": "Confirm the clock",
  "webhook.call": "Call a webhook",
};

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

/** "Turn on" for light.turn_on, and the action's own name for the rest. */
export function deedOf(row: Row): string {
  const service = row.action === "call_service" && row.subject.split(".")[1]?.replaceAll("_", " ");
  return service ? capital(service) : (actionNames[row.action] ?? row.action);
}
