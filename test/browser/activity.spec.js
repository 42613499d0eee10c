import { readFileSync } from "node:fs";
import { expect, password, test } from "./harness/index.js";

const lamp = "light.kitchen_lights";
const markup = "<img src=x onerror=alert(1)>";

test("activity is live, filtered, charted and exported", async ({ app, ui, page }) => {
  const { wire, token } = await app.api("POST", "/api-tokens", { name: markup, grant: { control: [lamp] } });
  const call = (service, entity_id) => app.tryToken(wire, "POST", `/api/services/${service}`, { entity_id });
  const list = ui.getByRole("region", { name: "What happened" });
  await app.open("activity");
  await expect(list.getByText("Live")).toBeVisible();
  await expect(list.getByText(`Make a token: ${markup}`)).toBeVisible();

  expect([await call("light/turn_on", lamp), await call("lock/unlock", "lock.front_door")]).toEqual([200, 403]);
  await expect(list.locator(".row", { hasText: "Turn on: Kitchen Lights" })).toContainText(markup);
  await call("lock/unlock", "lock.front_door");
  await expect(list.locator(".row", { hasText: "Unlock: Front Door" })).toContainText("Refused 2 times");
  await expect(ui.locator(".chart-legend")).toContainText("Refused 2");
  await app.check("activity");

  await list.getByRole("button", { name: "Details of Unlock: Front Door" }).click();
  await expect(ui.getByRole("dialog")).toContainText(token.key_id);
  await app.check("activity-details");
  await page.keyboard.press("Escape");

  await ui.getByLabel("Device").fill("kitchen lights");
  await ui.getByRole("group", { name: "Matches" }).getByRole("button", { name: lamp }).click();
  await expect(list.locator(".row")).toHaveText([/Turn on: Kitchen Lights/]);
  await ui.getByLabel("Outcome").selectOption("Refused");
  await expect(list.getByText("Nothing here")).toBeVisible();
  await ui.getByRole("button", { name: "Any device" }).click();
  await expect(list.locator(".row")).toHaveText([/Unlock: Front Door/]);
  await app.reload();
  await expect(list.locator(".row")).toHaveText([/Unlock: Front Door/]);

  const download = page.waitForEvent("download");
  await ui.getByRole("button", { name: "Export CSV" }).click();
  const csv = readFileSync(await (await download).path(), "utf8");
  expect(csv).toContain("lock.front_door");
  expect(csv).not.toContain(lamp);
});

test("the door's activity has the scene that opened it, and not the sensor of its name", async ({ app, ui, core }) => {
  const [door, sensor, scene] = ["lock.front_door", "binary_sensor.front_door_contact", "scene.let_in"];
  await core.call("lock.lock", { entity_id: door });
  await core.api("POST", `/states/${sensor}`, { state: "off", attributes: { friendly_name: "Front Door" } });
  await core.call("scene.create", { scene_id: "let_in", entities: { [door]: "unlocked" } });
  try {
    const { wire } = await app.api("POST", "/api-tokens", { name: "Cleaner", grant: { control: [scene] } });
    const run = () => app.tryToken(wire, "POST", "/api/services/scene/turn_on", { entity_id: scene });
    const rows = ui.getByRole("region", { name: "What happened" }).locator(".row");
    const matches = ui.getByRole("group", { name: "Matches" });
    await app.open("activity");
    await ui.getByLabel("Device").fill("front door");
    await expect(matches.getByRole("button", { name: "Front Door Binary sensor" })).toBeVisible();
    await app.check("activity-picker");
    await matches.getByRole("button", { name: "Front Door Lock" }).click();
    await expect(ui.getByText("Nothing here")).toBeVisible();

    expect(await run()).toBe(200);
    await expect(rows).toHaveText([/Activate: let.in.*Cleaner.*It acted on Front Door/i]);
    await app.check("activity-effects");

    await ui.getByLabel("Device").fill("door");
    await ui.getByLabel("Device").pressSequentially(" contact");
    await matches.getByRole("button", { name: sensor }).click();
    await expect(ui.getByText("Nothing here")).toBeVisible();
  } finally {
    await core.api("DELETE", `/states/${sensor}`);
    await core.call("scene.delete", { entity_id: scene });
    await core.call("lock.lock", { entity_id: door });
  }
});

test("rows name who and what in words, and each kind can be chosen", async ({ app, ui }) => {
  const user = await app.api("POST", "/auth/users", { role: "guest", username: "robin", password });
  await app.api("POST", "/tenants", { name: "Attic" });
  await app.api("PUT", `/tenants/attic/members/${user.id}`, { role: "operator" });
  await app.api("DELETE", `/tenants/attic/members/${user.id}`);
  const { token } = await app.api("POST", "/api-tokens", { name: 'The "hall" tablet' });
  await app.api("DELETE", `/api-tokens/${token.key_id}`);
  const rows = ui.getByRole("region", { name: "What happened" }).locator(".row");

  await app.open("activity");
  await ui.getByLabel("What", { exact: true }).selectOption("Tenants and invitations");
  await expect(rows.first()).toContainText("Remove a member: robin");
  await expect(rows.last()).toContainText("Make a tenant: Attic");
  await ui.getByLabel("What", { exact: true }).selectOption("Tokens and passes");
  await expect(rows).toHaveText([/Revoke a token: The "hall" tablet/, /Make a token: The "hall" tablet/]);
  await ui.getByLabel("What", { exact: true }).selectOption("Accounts");
  await expect(rows.first()).toContainText("Add a user: robin");
});

test("older activity comes a page at a time @standalone", async ({ app, ui }) => {
  for (let i = 0; i < 60; i++) await app.api("POST", "/api-tokens", { name: `Key ${i}` });
  await app.open("activity?action=token.create");
  await expect(ui.getByText("Live")).toBeVisible();
  await expect(ui.locator(".row")).toHaveCount(50);
  await ui.getByRole("button", { name: "Show older" }).click();
  await expect(ui.locator(".row")).toHaveCount(60);
  await expect(ui.getByRole("button", { name: "Show older" })).toBeHidden();
});

test("status shows Core, open clients and risks", async ({ app, ui, gateway }) => {
  const { wire } = await app.api("POST", "/api-tokens", { name: "Master key", grant: { control: ["whole_home"] } });
  const client = new AbortController();
  await fetch(`${gateway.direct}/api/stream`, { headers: { Authorization: `Bearer ${wire}` }, signal: client.signal });
  const clients = ui.getByRole("region", { name: "Open connections" });

  await app.open("status");
  await expect(ui.locator(".row", { hasText: /Version 20\d\d\./ })).toContainText("Connected");
  await expect(ui.getByRole("region", { name: "Risks" })).toContainText("Master key");
  await expect(clients).toContainText("Master key");
  await app.check("status");
  client.abort();
  await expect(clients).not.toContainText("Master key");

  if (gateway.supervisor) {
    app.allow(503);
    await gateway.supervisor.set({ core: "down" });
    await expect(ui.getByText("Not connected", { exact: true })).toBeVisible();
  }
});
