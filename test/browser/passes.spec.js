import { call, pick, preview, publishedAddress, scan, shown, submit } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";

test("a guest scans the code and has their room, until the pass is revoked", async ({ app, ui, core, browser }) => {
  await core.call("light.turn_off", { entity_id: "light.bed_light" });
  await app.open("passes");
  await expect(ui.getByText("No guest passes yet")).toBeVisible();
  await app.check("passes-none");
  await ui.getByRole("link", { name: "New guest pass" }).click();
  await ui.getByLabel("Who it is for").fill("Weekend guest");
  await pick(ui, "Bedroom", "Control");
  await expect(preview(ui)).toContainText("Can switch 1 light in the Bedroom.");
  await app.check("pass-new");
  await submit(ui, "Create pass", "The pass for Weekend guest is ready");

  const link = await scan(ui);
  expect(link).toBe(await shown(ui, "Link"));
  const [address, wire] = link.split("/pass#");
  expect(address).toBe(publishedAddress(app));
  await ui.getByRole("button", { name: "Copy the link" }).click();
  expect(await app.clipboard()).toBe(link);
  await app.check("pass-ready");
  await app.page.emulateMedia({ colorScheme: "dark" });
  expect(await scan(ui)).toBe(link);

  const phone = await (await browser.newContext({ viewport: { width: 360, height: 740 } })).newPage();
  await phone.goto(link);
  await phone.getByRole("switch", { name: "Bed Light" }).click();
  await expect.poll(() => core.state("light.bed_light")).toBe("on");
  await phone.context().close();
  expect(await call(app, wire, "light.turn_on", "light.kitchen_lights")).toBe(403);

  await app.api("POST", "/api-tokens", { name: "Not a pass" });
  await ui.getByRole("link", { name: "Done" }).click();
  await expect(ui.getByRole("main")).toContainText(/Weekend guest.*Controls Bedroom.*Ends in 3 days/);
  await expect(ui.getByRole("main")).not.toContainText("Not a pass");
  await app.check("passes");
  await ui.getByRole("link", { name: "Weekend guest" }).click();
  await ui.getByRole("button", { name: "New link" }).click();
  await submit(ui, "Replace", "The new link for Weekend guest");
  const next = (await scan(ui)).split("#")[1];
  const works = (secret) => call(app, secret, "light.turn_off", "light.bed_light");
  expect([await works(wire), await works(next)]).toEqual([401, 200]);
  await ui.getByRole("button", { name: "Done" }).click();
  await ui.getByRole("button", { name: "Revoke" }).click();
  await ui.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
  await expect.poll(() => works(next)).toBe(401);
});

/** The browser is in Amsterdam, and this home is not. */
const inNewYork = test.extend({
  core: async ({ core }, use) => {
    const { time_zone } = await core.api("GET", "/config");
    await core.call("awkward.move", { zone: "America/New_York" });
    await use(core);
    await core.call("awkward.move", { zone: time_zone });
  },
});

inNewYork("a pass's times and hours are the home's, and say so", async ({ app, ui, page }) => {
  const terms = "until 9 Mar 2098, 03:30 (New York time)";
  const hours = "Every day 00:00–24:00 (New York time)";
  await app.open("passes/new");
  await pick(ui, "Bedroom", "Control");
  await expect(ui.getByLabel("Ends")).toHaveAccessibleDescription("New York time.");
  // The clocks there have gone forward half an hour before.
  await ui.getByLabel("Ends").fill("2098-03-09T03:30");
  await ui.getByText("More limits and settings").click();
  await ui.getByRole("button", { name: "Add hours" }).click();
  for (const day of ["Sat", "Sun"]) await ui.getByLabel(day, { exact: true }).check();
  for (const end of ["From", "To"]) await ui.getByLabel(end, { exact: true }).fill("00:00");
  await submit(ui, "Create pass", "The pass for Guest is ready");
  await expect(ui.getByRole("main")).toContainText(`It works ${terms}. Its hours are ${hours}.`);
  const [token] = await app.api("GET", "/api-tokens");
  expect(token.expires_at).toBe("2098-03-09T07:30:00Z");
  const link = await shown(ui, "Link");

  await app.open(`tokens/${token.key_id}?edit`);
  await expect(ui.getByLabel("Ends")).toHaveValue("2098-03-09T03:30");
  await page.goto(link);
  await expect(page.getByRole("main")).toContainText(`Guest · ${terms} · ${hours}`);
});

test("an ended pass offers no new link @standalone", async ({ app, ui }) => {
  const expires_at = new Date(Date.now() + 3000).toISOString();
  const { token } = await app.api("POST", "/api-tokens", { name: "Gone", preset: "guest", expires_at });
  await expect.poll(async () => (await app.api("GET", `/api-tokens/${token.key_id}`)).status).toBe("expired");
  await app.open(`tokens/${token.key_id}`);
  await expect(ui.getByRole("link", { name: "Edit" })).toBeVisible();
  await expect(ui.getByRole("button", { name: "New link" })).toHaveCount(0);
});

inNewYork("a pass keeps to its start and its end", async ({ app, ui }) => {
  app.allow(422);
  await app.open("passes/new");
  await pick(ui, "Bedroom", "Control");
  await ui.getByLabel("Starts").fill("2999-07-03T15:00");
  await ui.getByRole("button", { name: "Create pass" }).click();
  await expect(ui.getByText("would expire before it starts")).toBeVisible();
  await ui.getByLabel("Ends").fill("2999-07-05T11:00");
  await submit(ui, "Create pass", "The pass for Guest is ready");

  const wire = (await scan(ui)).split("#")[1];
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(403);
  expect(await app.api("GET", "/api-tokens")).toMatchObject([
    { preset: "guest", not_before: "2999-07-03T19:00:00Z", expires_at: "2999-07-05T15:00:00Z" },
  ]);
  await ui.getByRole("link", { name: "Done" }).click();
  await expect(ui.getByRole("main")).toContainText("Not started");

  await ui.getByRole("link", { name: "Guest", exact: true }).click();
  await ui.getByRole("link", { name: "Edit" }).click();
  await ui.getByLabel("Starts").fill("");
  await submit(ui, "Save", "Guest");
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(200);
});
