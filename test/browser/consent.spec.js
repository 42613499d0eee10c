// Apps cannot come in through ingress, so the add-on is asked on its published port too.
import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { call, pick, preview, publishedAddress } from "./harness/grant.js";
import { expect, test as base } from "./harness/index.js";
import { request } from "./harness/world.js";

const verifier = "v".repeat(43);
const claimedName = "<b>Helpful</b> agent";

const test = base.extend({
  /** A registered app, and a browser that it has sent to the consent page. */
  asker: async ({ app, page, gateway, core }, use) => {
    const server = createServer((_, response) => response.end("Back at the app")).listen(0, "127.0.0.1");
    await once(server, "listening");
    const redirect_uri = `http://127.0.0.1:${server.address().port}/back`;
    const body = { client_name: claimedName, redirect_uris: [redirect_uri] };
    const { client_id } = (await request("POST", `${gateway.direct}/auth/register`, { body })).data;

    const address = publishedAddress(app);
    if (gateway.supervisor)
      await page.request.post(`${address}/api/v1/auth/login`, { data: { ha_token: core.tokens.owner } });
    else await app.open();
    const query = new URLSearchParams({
      client_id,
      redirect_uri,
      response_type: "code",
      state: "s1",
      code_challenge: createHash("sha256").update(verifier).digest("base64url"),
      code_challenge_method: "S256",
    });
    await page.goto(`${address}/auth/authorize?${query}`);
    await use({
      async answer() {
        await page.waitForURL(`${redirect_uri}?*`);
        return Object.fromEntries(new URL(page.url()).searchParams);
      },
      async redeem(code) {
        const form = { grant_type: "authorization_code", client_id, redirect_uri, code, code_verifier: verifier };
        const reply = await fetch(`${gateway.direct}/auth/token`, { method: "POST", body: new URLSearchParams(form) });
        return (await reply.json()).access_token;
      },
    });
    server.close();
    server.closeAllConnections();
  },
});

test("an app gets the key that the person picks", async ({ app, page, asker }) => {
  await expect(page.getByRole("main")).toContainText(/The key goes to\s*127\.0\.0\.1/);
  await expect(page.getByRole("main")).toContainText(`It calls itself “${claimedName}”. Nobody has checked that`);
  await page.getByRole("button", { name: "Approve" }).click();
  await expect(page.getByRole("alert")).toContainText("Nothing is picked yet");
  await pick(page, "Kitchen", "Control");
  await expect(preview(page)).toContainText("in the Kitchen");
  await expect(page.getByRole("alert")).toHaveCount(0);
  await page.getByLabel("Name").fill("Agent");
  await app.check("consent");
  await page.getByRole("button", { name: "Approve" }).click();

  const { code, state } = await asker.answer();
  expect(state).toBe("s1");
  const secret = await asker.redeem(code);
  expect(await call(app, secret, "light.turn_on", "light.kitchen_lights")).toBe(200);
  expect(await call(app, secret, "light.turn_on", "light.bed_light")).toBe(403);

  await app.open(`tokens/${secret.split(".")[0]}`);
  await expect(app.ui.getByRole("region", { name: "Details" })).toContainText("Given to the app at");
  await expect(app.ui.getByRole("button", { name: "Rotate" })).toHaveCount(0);
});

test("a denied app gets nothing, and a broken request says so", async ({ app, page, asker }) => {
  app.allow(400);
  await page.getByRole("button", { name: "Deny" }).click();
  const answer = await asker.answer();
  expect([answer.error, answer.code]).toEqual(["access_denied", undefined]);
  expect(await app.api("GET", "/api-tokens")).toEqual([]);

  await page.goto(`${publishedAddress(app)}/consent?request=broken`);
  await expect(page.getByRole("heading", { name: "This request cannot be answered" })).toBeVisible();
});
