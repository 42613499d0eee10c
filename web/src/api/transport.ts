import { signal } from "@preact/signals";
import { apiURL } from "./base";
import { ApiError, errorOf } from "./error";
import type { components } from "./schema";

type Whoami = components["schemas"]["Whoami"];

/** Who is using the panel. It is undefined until the server has said. */
export const caller = signal<Pick<Whoami, "source" | "tenants" | "time_zone"> & { user: Whoami["user"] | null }>();

/** A guest pass. While there is one, it is the only credential that requests carry. */
export const guestPass = signal<string>();

export interface Sending {
  method: string;
  body?: unknown;
  signal?: AbortSignal;
  /** Further headers. An empty one is left out. */
  extra?: Record<string, string | undefined>;
}

let refreshing: Promise<boolean> | undefined;
let refreshes = 0;

function csrfToken(): string | undefined {
  return /(?:^|; )lk_csrf=([^;]+)/.exec(document.cookie)?.[1];
}

async function sendOnce(url: string, { method, body, signal, extra = {} }: Sending): Promise<Response> {
  const headers = new Headers({ Accept: "application/json" });
  const pass = guestPass.peek();
  const csrf = csrfToken();
  if (pass) headers.set("Authorization", `Bearer ${pass}`);
  else if (csrf && method !== "GET") headers.set("X-CSRF-Token", csrf);
  if (body !== undefined) headers.set("Content-Type", "application/json");
  for (const [name, value] of Object.entries(extra)) if (value) headers.set(name, value);

  let response: Response;
  try {
    response = await fetch(url, { method, headers, signal, body: body === undefined ? null : JSON.stringify(body) });
  } catch (error) {
    throw signal?.aborted ? error : new ApiError(0, {});
  }
  if (!response.ok) throw await errorOf(response);
  return response;
}

/** Renews the session's cookies, and tells whether there is still a session. Concurrent calls share one request. */
export function refreshSession(): Promise<boolean> {
  if (!csrfToken()) return Promise.resolve(false);
  refreshing ??= sendOnce(apiURL("/auth/refresh"), { method: "POST" })
    .then(
      () => {
        refreshes++;
        return true;
      },
      (error: unknown) => {
        // An outage must not sign anyone out.
        if (error instanceof ApiError && (error.status === 401 || error.status === 403)) return false;
        throw error;
      },
    )
    .finally(() => (refreshing = undefined));
  return refreshing;
}

function lostSession(error: unknown): boolean {
  const signedIn = caller.peek()?.user && !guestPass.peek();
  return error instanceof ApiError && error.code === "UNAUTHORIZED" && !!signedIn;
}

/** Sends a request, or throws an ApiError. After a 401 it refreshes once; failing that, the app goes to sign-in. */
export async function send(url: string, sending: Sending): Promise<Response> {
  const refreshesBefore = refreshes;
  try {
    return await sendOnce(url, sending).catch(async (error: unknown) => {
      const renewed = lostSession(error) && (refreshes > refreshesBefore || (await refreshSession()));
      if (!renewed) throw error;
      return sendOnce(url, sending);
    });
  } catch (error) {
    if (lostSession(error)) caller.value = { source: "anonymous", user: null, tenants: [] };
    throw error;
  }
}
