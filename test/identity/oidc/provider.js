// A real OpenID Connect provider on loopback, for tests: node provider.js
//
// It prints its issuer URL on one line, and runs until its standard input closes.
// Its login page takes any login with any password. A test sets it up over HTTP:
//
//   PUT /test/clients/<client id>   a client's metadata, such as {"client_secret", "redirect_uris"}
//   PUT /test/accounts/<login>      {"claims": {…}, "userinfo": {…}}; the second are kept out of the ID token
import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

import Provider from "oidc-provider";
import MemoryAdapter from "oidc-provider/lib/adapters/memory_adapter.js";

// The provider gives out only the claims that it knows.
const profileClaims = ["name", "preferred_username", "roles", "groups", "realm_access", "resource_access", "https://example.org/roles"];

const server = createServer().listen(0, "127.0.0.1");
await once(server, "listening");
const { port } = server.address();
const issuer = `http://127.0.0.1:${port}`;

const accounts = new Map();
const provider = new Provider(issuer, {
  claims: { openid: ["sub"], email: ["email", "email_verified"], profile: profileClaims },
  conformIdTokenClaims: false,
  // Browsers share cookies between ports, and tests run several providers.
  cookies: { keys: [randomUUID()], names: { session: `_session_${port}` } },
  jwks: { keys: [generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" })] },
  pkce: { required: () => true },
  ttl: { AccessToken: 600, Grant: 3600, IdToken: 3600, Interaction: 600, Session: 3600 },
  findAccount: (_, login) => ({
    accountId: login,
    claims(use) {
      const { claims, userinfo } = accounts.get(login) ?? {};
      return { ...claims, ...(use === "userinfo" && userinfo), sub: login };
    },
  }),
});

const setters = {
  accounts: (login, account) => accounts.set(login, account),
  clients: (id, metadata) => new MemoryAdapter("Client").upsert(id, { ...metadata, client_id: id }),
};

const serve = provider.callback();
server.on("request", async (request, response) => {
  const [, kind, id] = /^\/test\/(accounts|clients)\/(.+)$/.exec(request.url) ?? [];
  if (kind && request.method === "PUT") {
    await setters[kind](decodeURIComponent(id), await json(request));
    response.writeHead(204).end();
    return;
  }
  // Its pages would fetch a font from the internet.
  response.setHeader("Content-Security-Policy", "default-src 'self' 'unsafe-inline'");
  serve(request, response);
});

console.log(issuer);
process.stdin.on("close", () => process.exit()).resume();
