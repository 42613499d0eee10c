import { signal } from "@preact/signals";
import { basePath, queryString, type Query } from "../api/base";
import { leftSpareEntry, writeEntry } from "../kit/history";
import { goBack, leave } from "../kit/leave";

export interface Place {
  /** Relative to the app's root, with no slash at either end: "tokens/new". */
  path: string;
  query: URLSearchParams;
  /** Without the "#". */
  hash: string;
}

/** What a page is given: the parts of the path that its route names. A final "*" is params.rest. */
export interface PageProps {
  params: Record<string, string>;
}

function here(): Place {
  const path = location.pathname.slice(basePath.length).replace(/\/+$/, "");
  return { path, query: new URLSearchParams(location.search), hash: location.hash.slice(1) };
}

export const place = signal<Place>(here());

/** Goes to a page, named relative to the app's root: "tokens/new?preset=guest". A plain <a href> does the same. */
export function navigate(to: string, { replace = false } = {}): void {
  writeEntry(basePath + to.replace(/^\/+/, ""), replace);
  if (!replace) scrollTo(0, 0);
  place.value = here();
}

/** The table of routes imports the pages, which import this, so startRouter is told it. */
let isPage: (path: string) => boolean = () => false;

/** Replaces this page with another, or with an address of the server that is no page of the app. */
export function visit(to: string): void {
  if (isPage(to.replace(/[?#].*/, ""))) navigate(to, { replace: true });
  else location.replace(basePath + to);
}

/** Changes some of the query, without a step in the history. An empty value removes its name. */
export function setQuery(changes: Query): void {
  const { path, query } = place.peek();
  navigate(path + queryString({ ...Object.fromEntries(query), ...changes }), { replace: true });
}

/** Returns the params if the path fits a pattern such as "tokens/:id" or "people/*". */
export function match(pattern: string, path: string): Record<string, string> | undefined {
  const wanted = pattern.split("/");
  const given = path.split("/");
  const params: Record<string, string> = {};
  for (const [i, part] of wanted.entries()) {
    const text = given[i];
    if (part === "*") return { ...params, rest: given.slice(i).map(decode).join("/") };
    if (part.startsWith(":") && text) params[part.slice(1)] = decode(text);
    else if (part !== text) return undefined;
  }
  return given.length === wanted.length ? params : undefined;
}

function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Follows the history, and takes over clicks on links to the paths that are pages. */
export function startRouter(pages: typeof isPage): void {
  isPage = pages;
  addEventListener("popstate", () => (leftSpareEntry() ? goBack() : (place.value = here())));
  addEventListener("click", (event) => {
    const link = event.target instanceof Element ? event.target.closest("a") : null;
    const modified = event.button !== 0 || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
    if (!link || modified || event.defaultPrevented || link.target || link.hasAttribute("download")) return;
    if (link.origin !== location.origin || !link.pathname.startsWith(basePath)) return;
    const path = link.pathname.slice(basePath.length);
    if (!isPage(path)) return;
    event.preventDefault();
    const go = (): void => navigate(path + link.search + link.hash, { replace: link.href === location.href });
    if (link.href === location.href) go();
    else leave(go);
  });
}
