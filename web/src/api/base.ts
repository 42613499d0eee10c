/** Where the app's root is: "/" or an ingress prefix, with a final slash. The server puts it in <base>. */
export const basePath = new URL(document.baseURI).pathname;

/** Whether the app runs in Home Assistant's sidebar. */
export const underIngress = basePath !== "/";

export type Query = Record<string, string | number | boolean | readonly (string | number)[] | null | undefined>;

/** Returns "?a=1&a=2", or "". It leaves out what is null, undefined or empty. */
export function queryString(query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    for (const item of [value].flat()) {
      if (item != null && item !== "") search.append(name, String(item));
    }
  }
  const text = search.toString();
  return text && `?${text}`;
}

/** The address of a route under /api/v1, for links and downloads. */
export function apiURL(path: string, query?: Query): string {
  return `${basePath}api/v1${path}${queryString(query)}`;
}
