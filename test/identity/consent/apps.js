// Two unmodified client libraries behind a pipe. Each line of input names a step
// and its arguments, and gets one line of output, {result} or {error}.
import { createInterface } from "node:readline";

import * as hass from "../../clients/node_modules/home-assistant-js-websocket/dist/index.js";
import WebSocket from "../../clients/node_modules/ws/wrapper.mjs";
import { UnauthorizedError } from "../../home/mcp/node_modules/@modelcontextprotocol/sdk/dist/esm/client/auth.js";
import { Client } from "../../home/mcp/node_modules/@modelcontextprotocol/sdk/dist/esm/client/index.js";
import { StreamableHTTPClientTransport } from "../../home/mcp/node_modules/@modelcontextprotocol/sdk/dist/esm/client/streamableHttp.js";

const received = [];
globalThis.WebSocket = class extends WebSocket {
  constructor(...args) {
    super(...args);
    this.on("message", (frame) => received.push(String(frame)));
  }
};

// An agent keeps what the MCP client hands it, and opens the URL that it is told to.
const kept = {};
const redirectUrl = "https://agent.example/callback";
const authProvider = {
  redirectUrl,
  clientMetadata: { client_name: "Test agent", redirect_uris: [redirectUrl], token_endpoint_auth_method: "client_secret_post" },
  clientInformation: () => kept.client,
  saveClientInformation: (client) => void (kept.client = client),
  tokens: () => kept.tokens,
  saveTokens: (tokens) => void (kept.tokens = tokens),
  codeVerifier: () => kept.verifier,
  saveCodeVerifier: (verifier) => void (kept.verifier = verifier),
  redirectToAuthorization: (url) => void (kept.opened = url),
  invalidateCredentials: (what) => delete kept[what],
};
let agent, transport;

async function orOpened(attempt) {
  try {
    const result = await attempt;
    received.push(JSON.stringify(result));
    return { text: result?.content[0].text };
  } catch (error) {
    if (!(error instanceof UnauthorizedError)) throw error;
    return { opened: kept.opened };
  }
}

// A web app has tabs, which share one storage.
const tabs = [];
let stored;

const steps = {
  agentConnects(url) {
    agent = new Client({ name: "test", version: "1" });
    transport = new StreamableHTTPClientTransport(new URL(url), { authProvider });
    return orOpened(agent.connect(transport));
  },
  agentReturns: (url) => transport.finishAuth(new URL(url).searchParams.get("code")),
  agentCalls: (name, args) => orOpened(agent.callTool({ name, arguments: args })),
  agentTokens: () => kept.tokens,

  // Gives the URL to which the page navigates, or nothing once it is connected.
  async tabOpens(page, hassUrl) {
    globalThis.location = new URL(page);
    const left = new Promise((resolve) => {
      globalThis.document = { location: Object.defineProperty({}, "href", { set: resolve }) };
    });
    const auth = await Promise.race([left, hass.getAuth({ hassUrl, loadTokens: () => stored, saveTokens: (data) => (stored = data) })]);
    if (typeof auth === "string") return auth;
    const tab = { auth, connection: await hass.createConnection({ auth }), drops: 0, gaveUp: false };
    tab.connection.addEventListener("disconnected", () => tab.drops++);
    tab.connection.addEventListener("reconnect-error", (_, error) => (tab.gaveUp = error === hass.ERR_INVALID_AUTH));
    await tab.connection.subscribeEvents(() => {});
    tabs.push(tab);
  },
  tabSees: async (i) => (await hass.getStates(tabs[i].connection)).map((state) => state.entity_id).sort(),
  tabRefreshes: (i) => tabs[i].auth.refreshAccessToken(),
  tabSignsOut: (i) => tabs[i].auth.revoke(),
  tab: (i) => ({ drops: tabs[i].drops, gaveUp: tabs[i].gaveUp, ...tabs[i].auth.data }),

  received: () => received.join("\n"),
};

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...args] = JSON.parse(line);
  try {
    console.log(JSON.stringify({ result: await steps[name](...args) }));
  } catch (error) {
    console.log(JSON.stringify({ error: error === hass.ERR_INVALID_AUTH ? "invalid auth" : String(error) }));
  }
}
process.exit();
