/* global document, location, SwaggerUIBundle */

// The page is at api/v1/docs, under whatever prefix a proxy gives it.
const root = new URL("../..", location.href);
const button = document.querySelector("#make-token");
const statusLine = document.querySelector("#status");
const tokenList = document.querySelector("#tokens");

/** @returns {Record<string, string>} what a caller who signed in by cookie must add to a write */
function csrfHeader() {
  const value = document.cookie.match(/(?:^|;\s*)lk_csrf=([^;]+)/)?.[1];
  return value ? { "X-CSRF-Token": value } : {};
}

/** A session's own cookie lasts for minutes, so it is renewed, as the panel does, when it has lapsed. */
async function keepSignedIn() {
  if (!csrfHeader()["X-CSRF-Token"]) return;
  const { source } = await (await fetch(new URL("api/v1/auth/whoami", root))).json();
  if (source === "session" || source === "ingress") return;
  await fetch(new URL("api/v1/auth/refresh", root), { method: "POST", headers: csrfHeader() });
}

/**
 * @param {string} method
 * @param {string} path under api/v1
 * @param {{bearer?: string, body?: object}} options
 */
async function call(method, path, { bearer, body } = {}) {
  if (!bearer) await keepSignedIn();
  const response = await fetch(new URL(`api/v1/${path}`, root), {
    method,
    headers: { ...csrfHeader(), ...(bearer && { Authorization: `Bearer ${bearer}` }) },
    body: body && JSON.stringify(body),
  });
  const reply = await response.json();
  if (response.status === 401 && !bearer) {
    throw new Error("Sign in to Latchkey first, or paste a token under Authorize.");
  }
  if (!response.ok) throw new Error(reply.message);
  return reply;
}

// A one-hour token cannot make one that outlasts it, so the next comes from the same maker.
let made = { wire: "", maker: "" };

/** @returns {string} the token that the user pasted, if any */
function pastedToken() {
  const filledIn = ui.authSelectors.authorized().getIn(["bearer", "value"]) ?? "";
  return filledIn === made.wire ? made.maker : filledIn;
}

async function showTokens() {
  const { tokens, message } = await call("GET", "api-tokens/swagger-config", { bearer: pastedToken() });
  tokenList.hidden = tokens.length === 0;
  tokenList.querySelector("summary").textContent = `Your tokens (${tokens.length})`;
  tokenList.querySelector("ul").replaceChildren(
    ...tokens.map((token) => Object.assign(document.createElement("li"), { textContent: `${token.name} (${token.key_id})` })),
  );
  return message;
}

async function makeToken() {
  const maker = pastedToken();
  const { token, wire } = await call("POST", "api-tokens/temp", { bearer: maker, body: { name: "Swagger UI" } });
  made = { wire, maker };
  ui.preauthorizeApiKey("bearer", wire);
  await showTokens();
  const end = new Date(token.expires_at).toLocaleTimeString([], { timeStyle: "short" });
  return `Requests from this page now use ${token.key_id}, until ${end}.`;
}

/** @param {() => Promise<string>} work */
async function report(work) {
  button.disabled = true;
  statusLine.textContent = await work().catch((error) => error.message);
  button.disabled = false;
}

let ui;
try {
  ui = SwaggerUIBundle({
    dom_id: "#swagger",
    spec: { ...(await call("GET", "openapi.json")), servers: [{ url: root.href.replace(/\/$/, "") }] },
    validatorUrl: null,
    deepLinking: true,
    defaultModelsExpandDepth: 0,
    async requestInterceptor(request) {
      if (!request.headers.Authorization) await keepSignedIn();
      Object.assign(request.headers, csrfHeader());
      return request;
    },
  });
  button.addEventListener("click", () => report(makeToken));
  await report(showTokens);
} catch (error) {
  statusLine.textContent = `The description of the API could not be loaded: ${error.message}`;
}
