import { apiURL, type Query } from "./base";
import { forgetUnanswered, once } from "./once";
import type { components, paths } from "./schema";
import { send } from "./transport";

export type Schemas = components["schemas"];

type Routes = { [P in keyof paths as P extends `/api/v1${infer Rest}` ? Rest : never]: paths[P] };
type Method = "get" | "post" | "put" | "patch" | "delete";
type PathOf<M extends Method> = { [P in keyof Routes]: Routes[P][M] extends object ? P : never }[keyof Routes];

type JSONOf<T> = T extends { content: { "application/json": infer Body } } ? Body : undefined;
type Reply<Op> = Op extends { responses: infer R } ? JSONOf<R[keyof R & (200 | 201 | 202 | 204)]> : never;
type BodyOption<Op> = Op extends { requestBody: infer Body }
  ? { body: JSONOf<Body> }
  : { body?: Op extends { requestBody?: infer Body } ? JSONOf<Body> : never };
type Options<Op> = (Op extends { parameters: infer P } ? Omit<P, "header" | "cookie"> : never) &
  BodyOption<Op> &
  Pick<AnyOptions, "signal" | "ifMatch">;
type Rest<Op> = object extends Options<Op> ? [options?: Options<Op>] : [options: Options<Op>];

interface AnyOptions {
  path?: Record<string, string | number>;
  query?: Query;
  body?: unknown;
  signal?: AbortSignal;
  /** The tag of the copy that a change was made to. */
  ifMatch?: string;
}

/** Something editable, and its ETag. */
export interface Tagged<Thing> {
  data: Thing;
  tag: string;
}

/** One part of a list, and how long the whole list is. */
export interface Paged<Items> {
  items: Items;
  total: number;
}

const largestPage = 1000;

function request(method: Method, route: string, options: AnyOptions = {}, key?: string): Promise<Response> {
  const { path, query, body, signal, ifMatch } = options;
  const filled = route.replace(/\{(\w+)\}/g, (_, name: string) => encodeURIComponent(path?.[name] ?? ""));
  const extra = { "If-Match": ifMatch, "Idempotency-Key": key };
  return send(apiURL(filled, query), { method: method.toUpperCase(), body, signal, extra });
}

async function anyCall(method: Method, route: string, options: AnyOptions = {}): Promise<unknown> {
  const ask = async (key?: string): Promise<string> => (await request(method, route, options, key)).text();
  // A request that can be aborted only asks something.
  const mayMake = method === "post" && !options.signal;
  const text = await (mayMake ? once(JSON.stringify([route, options]), ask) : ask());
  if (method === "delete") forgetUnanswered();
  return text ? JSON.parse(text) : undefined;
}

function verb<M extends Method>(method: M) {
  return <P extends PathOf<M>>(route: P, ...[options]: Rest<Routes[P][M]>) =>
    anyCall(method, route, options) as Promise<Reply<Routes[P][M]>>;
}

async function anyTagged(route: string, options?: AnyOptions): Promise<Tagged<unknown>> {
  const response = await request("get", route, options);
  return { data: await response.json(), tag: response.headers.get("ETag") ?? "" };
}

async function anyPage(route: string, options?: AnyOptions): Promise<Paged<unknown[]>> {
  const response = await request("get", route, options);
  const items = (await response.json()) as unknown[];
  return { items, total: Number(response.headers.get("X-Total-Count") ?? items.length) };
}

async function anyList(route: string, options?: AnyOptions): Promise<unknown[]> {
  const all: unknown[] = [];
  for (;;) {
    const query = { ...options?.query, limit: largestPage, offset: all.length };
    const { items, total } = await anyPage(route, { ...options, query });
    all.push(...items);
    if (items.length === 0 || all.length >= total) return all;
  }
}

/** The routes under /api/v1, typed from the OpenAPI document. Each returns the reply's body or throws an ApiError. */
export const api = {
  get: verb("get"),
  post: verb("post"),
  put: verb("put"),
  patch: verb("patch"),
  delete: verb("delete"),

  /** Gets something in order to edit it. */
  tagged: <P extends PathOf<"get">>(route: P, ...[options]: Rest<Routes[P]["get"]>) =>
    anyTagged(route, options) as Promise<Tagged<NonNullable<Reply<Routes[P]["get"]>>>>,

  /** Gets one page of a list. */
  page: <P extends PathOf<"get">>(route: P, ...[options]: Rest<Routes[P]["get"]>) =>
    anyPage(route, options) as Promise<Paged<NonNullable<Reply<Routes[P]["get"]>>>>,

  /** Gets every page of a list. */
  all: <P extends PathOf<"get">>(route: P, ...[options]: Rest<Routes[P]["get"]>) =>
    anyList(route, options) as Promise<NonNullable<Reply<Routes[P]["get"]>>>,
};
