// Drives home-assistant-js-websocket for js_test.go: each line of input names a
// step and its arguments, and gets one line of output, {result} or {error}.
import { createInterface } from "node:readline";
import * as hass from "home-assistant-js-websocket";
import WebSocket from "ws";

const received = [];
globalThis.WebSocket = class extends WebSocket {
  constructor(...args) {
    super(...args);
    this.on("message", (frame) => received.push(String(frame)));
  }
};

let connection;
const seen = { entities: null, config: null, services: null, gaveUp: false };

const steps = {
  async connect(url, token) {
    connection = await hass.createConnection({ auth: hass.createLongLivedTokenAuth(url, token) });
    connection.addEventListener("reconnect-error", (_, error) => (seen.gaveUp = error === hass.ERR_INVALID_AUTH));
    hass.subscribeEntities(connection, (entities) => (seen.entities = entities));
    hass.subscribeConfig(connection, (config) => (seen.config = config));
    hass.subscribeServices(connection, (services) => (seen.services = services));
    await connection.subscribeEvents(() => {});
    return { version: connection.haVersion, user: await hass.getUser(connection) };
  },
  call: (domain, service, target) => hass.callService(connection, domain, service, {}, target),
  seen: () => seen,
  received: () => received.join("\n"),
};

for await (const line of createInterface({ input: process.stdin })) {
  const [name, ...args] = JSON.parse(line);
  try {
    console.log(JSON.stringify({ result: await steps[name](...args) }));
  } catch (error) {
    console.log(JSON.stringify({ error: { code: String(error.code ?? error), message: error.message } }));
  }
}
process.exit();
