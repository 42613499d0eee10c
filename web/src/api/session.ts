import { browserZone } from "../kit/zone";
import { api, type Schemas } from "./client";
import { caller, refreshSession } from "./transport";

/** The caller's account. For a trusted network it has only a role and scopes. */
export function me(): Schemas["Identity"] | undefined {
  return caller.value?.user ?? undefined;
}

export function can(scope: string): boolean {
  return me()?.scopes.includes(scope) ?? false;
}

export function isAdmin(): boolean {
  return me()?.role === "admin";
}

/** Whether the caller is somebody, and not a trusted network. */
export function isPerson(): boolean {
  return caller.value?.source === "session" || caller.value?.source === "ingress";
}

/** The zone of a token's times and hours. Until Core has been reached once, it is the browser's. */
export function homeZone(): string {
  return caller.value?.time_zone ?? browserZone;
}

/** Asks who the caller is. Call it after anything that signs in or changes the caller's own account. */
export async function identify(): Promise<void> {
  let answer = await api.get("/auth/whoami");
  // whoami never answers 401, so a session whose short cookie has lapsed looks like none.
  if (answer.source !== "session" && answer.source !== "ingress" && (await refreshSession())) {
    answer = await api.get("/auth/whoami");
  }
  caller.value = answer;
}
