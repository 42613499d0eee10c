import { apiURL } from "../api/base";
import { ApiError } from "../api/error";
import { place } from "./router";

const mostReports = 5;
const reported = new Set<string>();

/** Tells the server of a fault in the panel, once. The query and the fragment stay behind: they can hold secrets. */
export function report(error: unknown): void {
  const message = error instanceof Error ? `${error.name}: ${error.message}` : String(error);
  if (error instanceof ApiError || reported.has(message) || reported.size >= mostReports) return;
  reported.add(message);
  const stack = error instanceof Error ? error.stack?.slice(0, 4000) : undefined;
  fetch(apiURL("/client-errors"), {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ message: message.slice(0, 500), stack, url: `/${place.peek().path}`.slice(0, 200) }),
    keepalive: true,
  }).catch(() => undefined);
}

export function reportUncaught(): void {
  addEventListener("error", (event) => report(event.error ?? event.message));
  addEventListener("unhandledrejection", (event) => report(event.reason));
}
