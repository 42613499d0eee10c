// Real Core and the Supervisor's stand-ins, which browser_test.go runs.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";

const holdFile = join(import.meta.dirname, "../.world");

/** Sends JSON, and returns the reply with its parsed body as "data". It throws unless the status is a success. */
export async function request(method, url, { token, body } = {}) {
  const headers = { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { method, headers, body: body && JSON.stringify(body) });
  const text = await response.text();
  if (!response.ok) throw new Error(`${method} ${url}: ${response.status} ${text}`);
  return Object.assign(response, { data: text ? JSON.parse(text) : undefined });
}

async function ask(method, path) {
  const url = process.env.BROWSER_WORLD ?? (existsSync(holdFile) && readFileSync(holdFile, "utf8"));
  if (!url) throw new Error("Core is not running. See Browser tests in docs/development.md.");
  return (await request(method, url + path)).data;
}

/** Core as test/harness/fixture furnishes it. Its tokens are those of "owner" and "resident". */
export async function findCore() {
  const { url, tokens } = await ask("GET", "/core");
  const api = async (method, path, body) =>
    (await request(method, `${url}/api${path}`, { token: tokens.owner, body })).data;
  return {
    url,
    tokens,
    api,
    call: (service, data) => api("POST", `/services/${service.replace(".", "/")}`, data),
    state: async (id) => (await api("GET", `/states/${id}`)).state,
  };
}

/** A port of 127.0.0.1 that nothing else will take, for a program that must be told its own. */
export const reservePort = () => ask("POST", "/ports");

export async function startSupervisor() {
  const supervisor = await ask("POST", "/supervisors");
  return { ...supervisor, set: (query) => ask("PUT", `/supervisors/${supervisor.id}?${new URLSearchParams(query)}`) };
}
