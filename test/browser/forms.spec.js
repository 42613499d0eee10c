import { button, field } from "./harness/find.js";
import { call, line, pick, preview, submit } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";

test("an error opens the closed section that it is in", async ({ app, ui }) => {
  app.allow(422);
  await app.api("POST", "/auth/providers", {
    slug: "family",
    discovery_url: "http://127.0.0.1:1",
    client_id: "latchkey",
    redirect_uri: "http://latchkey.test/api/v1/auth/oauth/family/callback",
  });
  await app.open("people/providers");
  await button(ui, "Edit family").click();
  await ui.getByText("More settings").click();
  await field(ui, "Redirect address").clear();
  await ui.getByText("More settings").click();
  await button(ui, "Save").click();
  await expect(field(ui, "Redirect address")).toBeFocused();
  await expect(field(ui, "Redirect address")).toHaveAccessibleDescription(/public_url/);

  // The browser finds this fault itself.
  await field(ui, "Redirect address").fill("no address");
  await ui.getByText("More settings").click();
  await button(ui, "Save").click();
  await expect(field(ui, "Redirect address")).toBeFocused();

  await app.open("tokens/new?preset=custom");
  await ui.getByText("More limits and settings").click();
  await field(ui, "Only from these addresses").fill("nowhere");
  for (let tries = 0; tries < 2; tries++) {
    await ui.getByText("More limits and settings").click();
    await button(ui, "Create token").click();
    await expect(field(ui, "Only from these addresses")).toBeFocused();
  }
});

test("None holds when a label, a device or a pattern also gives the thing", async ({ app, ui }) => {
  const lamp = "light.bed_light";
  const { devices } = await app.api("GET", "/grants/places");
  const device = `device:${devices.find(({ name }) => name === "Bed Light").id}`;
  for (const [other, own, name] of [
    ["label:guest", lamp, "Bed Light"],
    [device, lamp, "Bed Light"],
    ["light.*", "area:bedroom", "Bedroom"],
  ]) {
    const { token, wire } = await app.api("POST", "/api-tokens", { name: "Flows", grant: { control: [other, own] } });
    await app.open(`tokens/${token.key_id}?edit`);
    if (own === lamp) await ui.getByRole("searchbox").fill(lamp);
    await pick(ui, name, "None");
    await expect(preview(ui)).not.toContainText("Bedroom");
    await expect(line(ui, name).getByLabel("None")).toBeChecked();
    await submit(ui, "Save", "Flows");
    expect(await call(app, wire, "light.turn_on", lamp), other).toBe(403);
  }
});

test("None leaves no rule behind where none is needed @standalone", async ({ app, ui }) => {
  const rules = ui.getByRole("list", { name: "Rules" }).getByRole("listitem");
  const { token } = await app.api("POST", "/api-tokens", {
    name: "Flows",
    grant: { control: ["fan.*", "area:bedroom"] },
  });
  await app.open(`tokens/${token.key_id}?edit`);
  await pick(ui, "Bedroom", "None");
  await expect(rules).toHaveText(["Control all fans"]);
  await pick(ui, "Whole home", "None");
  await expect(rules).toHaveCount(0);
});

test("what would always be refused is not offered", async ({ app, ui }) => {
  const open = (path) => app.open(path, { as: "resident" });
  await open("home");
  await expect(ui.getByText("No devices here yet")).toBeVisible();
  const { id } = (await app.api("GET", "/auth/users")).find(({ role }) => role === "guest");
  await app.api("POST", "/tenants", { name: "Flat", grant: { control: ["area:bedroom"] } });

  await app.api("PUT", `/tenants/flat/members/${id}`, { role: "admin" });
  const owner = (await app.api("GET", "/auth/whoami")).user.id;
  await app.api("PUT", `/tenants/flat/members/${owner}`, { role: "viewer" });
  await open("people/tenants/flat");
  await expect(button(ui, "Rename")).toBeVisible();
  await expect(ui.getByRole("button", { name: /^(Leave|Delete tenant)$/ })).toHaveCount(0);
  await open("profile");
  await expect(ui.getByRole("link", { name: "Manage Flat" })).toBeVisible();
  await expect(button(ui, "Leave Flat")).toHaveCount(0);

  await app.api("PUT", `/tenants/flat/members/${owner}`, { role: "admin" });
  await open("profile");
  await expect(button(ui, "Leave Flat")).toBeVisible();

  await app.api("PUT", `/tenants/flat/members/${id}`, { role: "viewer" });
  await open("home");
  await expect(ui.getByRole("group", { name: "Bed Light" })).toBeVisible();
  await expect(ui.getByRole("switch")).toHaveCount(0);
  await open("tokens/new?preset=custom");
  await expect(line(ui, "Bedroom").getByLabel("See")).toBeEnabled();
  await expect(line(ui, "Bedroom").getByLabel("Control")).toBeDisabled();
});
