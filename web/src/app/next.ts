import { basePath, queryString } from "../api/base";
import { identify } from "../api/session";
import { leaving } from "../api/socket";
import { navigate, place, visit } from "./router";

/** The sign-in page, with the way back to the page that is shown. */
export function loginLink(): string {
  const { path } = place.peek();
  return `login${queryString({ next: path && `/${path}${location.search}` })}${location.hash}`;
}

/** The query's next if it is a path on this server, and else "/". */
export function nextPath(): string {
  const next = place.peek().query.get("next") ?? "";
  return /^\/(?![/\\])[^\\\s]*$/.test(next) && !/(^|\/)(\.|%2e){1,2}(\/|\?|$)/i.test(next) ? next : "/";
}

/** Leaves a sign-in page for where the visitor was going. A fragment stays one, so that it never reaches a log. */
export function goOn(next: string = nextPath() + location.hash): void {
  visit(next.replace(/^\/+/, ""));
}

/** Call it once a request has set the session's cookies. */
export async function finishSignIn(next?: string): Promise<void> {
  const to = next ?? nextPath() + location.hash;
  await identify();
  goOn(to);
}

/**
 * Ends the session, and goes to the address that end returns or else to sign-in. It loads a fresh page, so that nothing
 * of the account stays in memory.
 */
export async function signOut(end: () => Promise<string | null | undefined>): Promise<void> {
  // The server closes the sockets first. Their 401 would send the app to sign-in, in a race with the way out.
  leaving.value = true;
  try {
    location.assign((await end()) || `${basePath}login`);
  } catch (error) {
    leaving.value = false;
    throw error;
  }
}

const parkedKey = "latchkey-fragment";

/** Keeps the fragment, such as an invitation's, while the tab is away at a provider. It must not travel in a query. */
export function parkFragment(): void {
  if (location.hash) sessionStorage.setItem(parkedKey, nextPath() + location.hash);
}

/** Puts a parked fragment back, if this is the page that it was meant for. */
export function restoreFragment(): void {
  try {
    const parked = sessionStorage.getItem(parkedKey);
    sessionStorage.removeItem(parkedKey);
    if (parked?.startsWith(`/${place.peek().path}${location.search}#`)) navigate(parked, { replace: true });
  } catch {
    // A browser that blocks storage has parked nothing.
  }
}
