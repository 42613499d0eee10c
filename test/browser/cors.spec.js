import { once } from "node:events";
import { createServer } from "node:http";
import { expect, test as base } from "./harness/index.js";

const light = "light.kitchen_lights";

// A dashboard's own server. Of its names, only wall.test is listed.
const test = base.extend({
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  sitePort: async ({}, use) => {
    const site = createServer((_, reply) => reply.setHeader("Content-Type", "text/html").end("<title>Wall</title>"));
    await once(site.listen(0, "127.0.0.1"), "listening");
    await use(site.address().port);
    site.close().closeAllConnections();
  },
  settings: ({ sitePort }, use) => use({ cors_origins: `http://wall.test:${sitePort}`, public_grant: "sensor.*" }),
});

test("a listed site's page uses a token, and nothing else @standalone", async ({
  app,
  context,
  gateway,
  core,
  sitePort,
}) => {
  await core.call("light.turn_off", { entity_id: light });
  const { wire } = await app.api("POST", "/api-tokens", { name: "Wall", grant: { control: [light] } });
  const headers = { Authorization: `Bearer ${wire}`, "Content-Type": "application/json" };
  const wall = await context.newPage();
  const ask = (path, options) =>
    wall.evaluate(
      ([url, init]) =>
        fetch(url, init).then(
          async (reply) => `${reply.status} ${reply.headers.get("WWW-Authenticate")} ${await reply.text()}`,
          () => "blocked",
        ),
      [gateway.url + path, options],
    );
  const post = (path, body, sent = headers) => ask(path, { method: "POST", headers: sent, body: JSON.stringify(body) });

  await wall.goto(`http://wall.test:${sitePort}`);
  expect(await ask("/api/states", { headers })).toMatch(/^200 .*light\.kitchen_lights/);
  expect(await ask("/api/v1/audit", { headers })).toMatch(/^403 .*MISSING_SCOPE/);
  expect(await ask("/api/states", { headers: { Authorization: "Bearer wrong" } })).toMatch(/^401 Bearer/);

  await wall.evaluate(
    (url) =>
      new Promise((opened, failed) => {
        const stream = new globalThis.EventSource(url);
        globalThis.heard = "";
        stream.onmessage = ({ data }) => (globalThis.heard += data);
        stream.onopen = () => opened();
        stream.onerror = () => failed(new Error("the stream failed"));
      }),
    `${gateway.url}/api/v1/events/stream?token=${wire}`,
  );
  expect(await post("/api/services/light/turn_on", { entity_id: light })).toMatch(/^200 /);
  await expect.poll(() => core.state(light)).toBe("on");
  await expect.poll(() => wall.evaluate(() => globalThis.heard)).toContain(light);

  const listTools = { jsonrpc: "2.0", id: 1, method: "tools/list" };
  const agent = { "Content-Type": "application/json", "Mcp-Protocol-Version": "2025-06-18" };
  expect(await post("/mcp", listTools, agent)).toMatch(/^401 Bearer .*resource_metadata/);
  expect(await post("/mcp", listTools, { ...agent, ...headers })).toMatch(/^200 .*find_entities/);

  expect(await ask("/api/states")).toBe("blocked");
  expect(await ask("/api/states", { headers, credentials: "include" })).toBe("blocked");
  expect(await ask("/api/states", { headers: { ...headers, "X-Forwarded-Host": "wall.test" } })).toBe("blocked");
  await wall.goto(`http://other.test:${sitePort}`);
  expect(await ask("/api/states", { headers })).toBe("blocked");
});
