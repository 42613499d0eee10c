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

test("a pass keeps to its start and its end", async ({ app, ui }) => {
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
  // The browser is in Amsterdam.
  expect(await app.api("GET", "/api-tokens")).toMatchObject([
    { preset: "guest", not_before: "2999-07-03T13:00:00Z", expires_at: "2999-07-05T09:00:00Z" },
  ]);
  await ui.getByRole("link", { name: "Done" }).click();
  await expect(ui.getByRole("main")).toContainText("Not started");

  await ui.getByRole("link", { name: "Guest", exact: true }).click();
  await ui.getByRole("link", { name: "Edit" }).click();
  await ui.getByLabel("Starts").fill("");
  await submit(ui, "Save", "Guest");
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(200);
});
