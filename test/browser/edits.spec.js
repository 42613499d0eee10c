// A token is made once, an old form undoes nothing, and what does nothing says so.
import { button, field } from "./harness/find.js";
import { call, pick, preview, scan, shown, submit } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";
import { loseReply } from "./harness/link.js";

const unreachable = (ui) => expect(ui.getByRole("alert")).toContainText("Latchkey cannot be reached");
const works = (app, wire) => app.tryToken(wire, "GET", "/api/");

/** Runs a command on Core's own socket, from a page of its own since this Node has no WebSocket. */
async function askCore({ page, core }, command) {
  const other = await page.context().newPage();
  await other.goto(`${core.url}/auth/providers`);
  const reply = await other.evaluate(
    ([access_token, sent]) =>
      new Promise((resolve) => {
        const socket = new WebSocket(`ws://${location.host}/api/websocket`);
        const answers = { auth_required: { type: "auth", access_token }, auth_ok: { id: 1, ...sent } };
        socket.onmessage = ({ data }) => {
          const message = JSON.parse(data);
          return answers[message.type] ? socket.send(JSON.stringify(answers[message.type])) : resolve(message);
        };
      }),
    [core.tokens.owner, command],
  );
  await other.close();
  expect(reply).toMatchObject({ success: true });
}

for (const preset of ["node-red", "guest"]) {
  test(`an old form keeps its draft, and does not give the door back: ${preset}`, async ({ app, ui }) => {
    const made = { name: "Flat", preset, grant: { control: ["lock.front_door"] } };
    const { token, wire } = await app.api("POST", "/api-tokens", made);
    const path = `/api-tokens/${token.key_id}`;
    await app.open(`tokens/${token.key_id}?edit`);
    await pick(ui, "Bedroom", "Control");
    await app.api("PATCH", path, { name: "Attic", grant: {} });

    await button(ui, "Save").click();
    await expect(ui.getByRole("alert")).toContainText("The name is now “Attic”. Removed: Control Front Door.");
    await expect(ui.getByRole("list", { name: "Rules" })).toHaveText("Control Bedroom");
    expect((await app.api("GET", path)).grant).toEqual({});
    await app.check("token-changed-meanwhile");

    // Its use is no edit.
    expect(await call(app, wire, "lock.lock", "lock.front_door")).toBe(403);
    const sent = app.page.waitForRequest((request) => request.method() === "PATCH");
    await submit(ui, "Save", "Attic");
    expect((await sent).postDataJSON()).not.toHaveProperty("name");
    expect((await sent).headers()).toHaveProperty("if-match");
    expect((await app.api("GET", path)).grant).toEqual({ control: ["area:bedroom"] });
  });
}

test("an edit that slips in just before the save is not undone either", async ({ app, ui, page }) => {
  app.allow(412);
  const { token } = await app.api("POST", "/api-tokens", { name: "Flat", grant: { control: ["lock.front_door"] } });
  const path = `/api-tokens/${token.key_id}`;
  await app.open(`tokens/${token.key_id}?edit`);
  await pick(ui, "Bedroom", "Control");
  await page.route(`**${path}`, async (route) => {
    if (route.request().method() === "PATCH") await app.api("PATCH", path, { grant: {} });
    await route.continue();
  });
  await button(ui, "Save").click();
  await expect(ui.getByRole("alert")).toContainText("Removed: Control Front Door.");
  expect((await app.api("GET", path)).grant).toEqual({});
});

test("pressing again after a lost reply makes one token, and replaces its secret once", async ({ app, ui }) => {
  await app.open("tokens/new");
  await ui.getByRole("link", { name: /^Node-RED/ }).click();
  await loseReply(app, "/api-tokens");
  await button(ui, "Create token").click();
  await unreachable(ui);
  await submit(ui, "Create token", "Node-RED is ready");
  const first = await shown(ui, "Token");
  expect(await works(app, first)).toBe(200);
  const tokens = await app.api("GET", "/api-tokens");
  expect(tokens).toHaveLength(1);

  await app.open(`tokens/${tokens[0].key_id}`);
  await button(ui, "Rotate").click();
  await ui.getByLabel("The old secret stops working").selectOption("In an hour");
  await loseReply(app, "/rotate");
  await button(ui, "Replace").click();
  await unreachable(ui);
  await submit(ui, "Replace", "The new secret for Node-RED");
  // A second rotation would have ended the first secret's hour.
  expect([await works(app, first), await works(app, await shown(ui, "Token"))]).toEqual([200, 200]);
});

test("a pass that is edited after a lost reply is still one pass", async ({ app, ui }) => {
  await app.open("passes/new");
  await pick(ui, "Bedroom", "Control");
  await loseReply(app, "/api-tokens");
  await button(ui, "Create pass").click();
  await unreachable(ui);
  await field(ui, "Who it is for").fill("Cleaner");
  await submit(ui, "Create pass", "The pass for Cleaner is ready");
  expect(await works(app, (await scan(ui)).split("#")[1])).toBe(200);
  expect(await app.api("GET", "/api-tokens")).toMatchObject([{ name: "Cleaner" }]);
});

test("pressing again after a lost reply lists one webhook", async ({ app, ui }) => {
  await app.open("people/webhooks");
  await button(ui, "Add webhook").click();
  await field(ui, "Name").fill("Doorbell");
  await loseReply(app, "/webhook-ids");
  await button(ui, "Add").click();
  await unreachable(ui);
  await submit(ui, "Add", "The webhook is listed");
  expect(await app.api("GET", "/webhook-ids")).toHaveLength(1);
});

test("a deleted room is a warning, and the rest of the token shows and saves", async ({ app, ui }) => {
  const { id } = await app.api("POST", "/areas", { name: "Lumber room" });
  const grant = { control: [`area:${id}`, "lock.front_door"] };
  const { token } = await app.api("POST", "/api-tokens", { name: "Flat", grant });
  await askCore(app, { type: "config/area_registry/delete", area_id: id });
  await expect
    .poll(async () => (await app.api("GET", `/api-tokens/${token.key_id}`)).warnings[0].code)
    .toBe("no_such_place");

  await app.open(`tokens/${token.key_id}`);
  const reach = ui.getByRole("region", { name: "What it can reach" });
  await expect(reach).toContainText("It can operate Front Door.");
  await expect(reach).toContainText(`area:${id} This rule gives nothing: that area is not in the home any more.`);
  await app.check("token-dead-rule");
  await ui.getByRole("link", { name: "Edit" }).click();
  await pick(ui, "Bedroom", "Control");
  await button(ui, "Edit as JSON").click();
  await button(ui, "Apply").click();
  await submit(ui, "Save", "Flat");
  await expect(reach).toContainText("Can switch 1 light in the Bedroom.");
});

test("a service where an entity belongs is named, before and after the token is made", async ({ app, ui }) => {
  await app.open("tokens/new");
  await ui.getByRole("link", { name: /^Node-RED/ }).click();
  await button(ui, "Edit as JSON").click();
  await field(ui, "Grant").fill('{"control": ["lock.*"], "deny": ["lock.unlock"]}');
  await button(ui, "Apply").click();
  await expect(preview(ui)).toContainText("lock.unlock This rule denies nothing: it names a service");
  await submit(ui, "Create token", "Node-RED is ready");
  await expect(ui.getByRole("main")).toContainText('"lock.unlock" denies nothing');

  await app.open("status");
  await expect(ui.getByRole("region", { name: "Risks" })).toContainText(/"Node-RED" can operate .*, and never expires/);
});

test("a pass that has ended gives no link to share", async ({ app, ui, page }) => {
  const { token } = await app.api("POST", "/api-tokens", {
    name: "Guest",
    preset: "guest",
    grant: { read: ["sun.sun"] },
  });
  const path = `/api-tokens/${token.key_id}`;
  await app.open(`tokens/${token.key_id}`);
  await button(ui, "New link").click();
  await app.api("PATCH", path, { expires_at: new Date(Date.now() + 3000).toISOString() });
  await expect.poll(async () => (await app.api("GET", path)).status).toBe("expired");
  await button(ui, "Replace").click();
  await expect(ui.getByRole("dialog")).toContainText("There is nothing to share.");
  await expect(ui.getByRole("img", { name: "QR code" })).toHaveCount(0);
  await page.keyboard.press("Escape");
  await expect(ui.getByRole("main")).toContainText("Edit it to end later, and the same link works again.");
  await expect(button(ui, "New link")).toHaveCount(0);
});

const refused = test.extend({ settings: ({ core }, use) => use({ ha_url: core.url, ha_token: "not.our.token" }) });

refused("nothing blames a restart when Home Assistant refuses Latchkey's token @standalone", async ({ app, ui }) => {
  app.allow(503);
  await app.open("status");
  await expect(ui.getByRole("region", { name: "Why it is not connected" })).toContainText("refused ha_token");
  await app.open("refusals");
  await expect(ui.getByRole("main")).toContainText("Latchkey is not connected to it");
  await expect(ui.getByRole("main")).not.toContainText("restarting");
});

test("a deleted room is a warning on a tenant too", async ({ app, ui }) => {
  const { id } = await app.api("POST", "/areas", { name: "Box room" });
  const grant = { control: [`area:${id}`, "lock.front_door"] };
  await app.api("POST", "/tenants", { name: "Attic", grant });
  await askCore(app, { type: "config/area_registry/delete", area_id: id });
  await expect.poll(async () => (await app.api("GET", "/areas")).map((area) => area.id)).not.toContain(id);

  await app.open("people/tenants/attic");
  const shares = ui.getByRole("region", { name: "What it shares" });
  await expect(shares).toContainText("It can operate Front Door.");
  await expect(shares).toContainText("that area is not in the home any more");
  await button(shares, "Edit").click();
  await pick(ui, "Bedroom", "Control");
  await button(ui, "Save").click();
  await expect(ui.getByRole("dialog")).toHaveCount(0);
  await expect(shares).toContainText("Can switch 1 light in the Bedroom.");
});
