// An open page follows changes that are made elsewhere. No test here reloads.
import { button, field, heading } from "./harness/find.js";
import { find } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

const lamp = "light.kitchen_lights";
const door = "lock.front_door";

const issue = (app, fields) => app.api("POST", "/api-tokens", { name: "Tablet", ...fields });
const edit = (app, { key_id }, fields) => app.api("PATCH", `/api-tokens/${key_id}`, fields);

test("a token's page and the lists follow an edit elsewhere", async ({ app, ui }) => {
  const { token } = await issue(app, { grant: { control: [lamp] } });
  const reach = ui.getByRole("region", { name: "What it can reach" });
  await app.open(`tokens/${token.key_id}`);
  await expect(reach).toContainText("1 light");
  await edit(app, token, { name: "Hall tablet", grant: { control: [lamp, door] } });
  await expect(heading(ui, "Hall tablet")).toBeVisible();
  await expect(reach).toContainText("Front Door");

  await ui.getByRole("navigation").getByRole("link", { name: "Tokens" }).click();
  await expect(ui.getByRole("link", { name: /Hall tablet/ })).toBeVisible();
  await issue(app, { name: "Doorbell" });
  await expect(ui.getByRole("link", { name: /Doorbell/ })).toBeVisible();

  await ui.getByRole("navigation").getByRole("link", { name: "Guests" }).click();
  await expect(heading(ui, /Guest/)).toBeVisible();
  await issue(app, { name: "Cleaner", preset: "guest", expires_at: new Date(Date.now() + 3_600_000) });
  await expect(ui.getByRole("link", { name: /Cleaner/ })).toBeVisible();
});

test("a draft outlasts an edit elsewhere, and does not undo it", async ({ app, ui }) => {
  const { token } = await issue(app, { grant: { control: [lamp, door] } });
  await app.open(`tokens/${token.key_id}?edit`);
  await expect(field(ui, "Name")).toHaveValue("Tablet");
  // The form is still untouched, so the page reads the token again beneath it.
  await edit(app, token, { name: "Hall tablet", grant: { control: [lamp] } });
  await expect(heading(ui, "Edit Hall tablet")).toBeVisible();

  await field(ui, "Name").fill("Mine");
  await edit(app, token, { rate_limit: 50 });
  await button(ui, "Save").click();
  await expect(ui.getByRole("alert")).toContainText("changed while you were editing");
  await expect(field(ui, "Name")).toHaveValue("Mine");
  await button(ui, "Save").click();
  await expect(heading(ui, "Mine")).toBeVisible();
  expect((await app.api("GET", `/api-tokens/${token.key_id}`)).grant.control).toEqual([lamp]);
});

test("the pages of People follow, and keep a dialog's draft", async ({ app, ui }) => {
  await app.open("people/tenants");
  await expect(button(ui, /tenant/i).first()).toBeVisible();
  await app.api("POST", "/tenants", { name: "Attic" });
  await expect(ui.getByText("Attic")).toBeVisible();

  await button(ui, /tenant/i)
    .first()
    .click();
  await field(ui, "Name").fill("Cellar");
  await app.api("POST", "/tenants", { name: "Annex" });
  await expect(field(ui, "Name")).toHaveValue("Cellar");
  await field(ui, "Name").press("Enter");
  await expect(ui.getByText("Cellar").first()).toBeVisible();
  await expect(ui.getByRole("dialog")).toBeHidden();

  await app.open("people/tenants/attic");
  await expect(heading(ui, "Attic")).toBeVisible();
  const user = await app.api("POST", "/auth/users", {
    role: "guest",
    username: "robin",
    password: "correct horse battery",
  });
  await app.api("PUT", `/tenants/attic/members/${user.id}`, { role: "operator" });
  await expect(ui.getByRole("region", { name: "Members" })).toContainText("robin");

  await app.open("people");
  await expect(ui.getByText("robin").first()).toBeVisible();
  await app.api("DELETE", `/auth/users/${user.id}`);
  await expect(ui.getByText("robin")).toHaveCount(0);
});

test("the navigation and Home follow a change of tenant or role", async ({ app, ui }) => {
  await app.open("home", { as: "resident" });
  await expect(ui.getByText("No devices here yet")).toBeVisible();
  const user = (await app.api("GET", "/auth/users")).find(({ role }) => role === "guest");
  await app.api("POST", "/tenants", { name: "Attic", grant: { control: [lamp] } });
  await app.api("PUT", `/tenants/attic/members/${user.id}`, { role: "operator" });
  await expect(ui.getByRole("switch", { name: "Kitchen Lights" })).toBeVisible();

  await app.api("DELETE", `/tenants/attic/members/${user.id}`);
  await expect(ui.getByText("No devices here yet")).toBeVisible();
});

test("a page goes when the role that opened it does @standalone", async ({ app, ui }) => {
  const user = await app.api("POST", "/auth/users", {
    role: "guest",
    username: "robin",
    password: "correct horse battery",
  });
  const activity = ui.getByRole("navigation").getByRole("link", { name: "Activity" });
  await app.open("activity", { as: "robin" });
  await expect(heading(ui, "Not for your account")).toBeVisible();
  await app.api("PUT", `/auth/users/${user.id}`, { role: "admin" });
  await expect(activity).toBeVisible();
  await expect(ui.getByText("Live")).toBeVisible();

  app.allow(403);
  await app.api("PUT", `/auth/users/${user.id}`, { role: "guest" });
  await expect(activity).toBeHidden();
  await expect(heading(ui, "Not for your account")).toBeVisible();
});

test("Home and a token's reach follow Core's rooms", async ({ app, ui, core }) => {
  const bench = "light.workbench";
  const { token } = await issue(app, { grant: { control: ["area:garage"] } });
  const room = (name) => ui.getByRole("heading", { name: new RegExp(`^${name}`) });
  try {
    await app.open("home");
    await find(ui, bench, "Workbench");
    await expect(room("Garage")).toBeVisible();
    await core.call("awkward.rename_area", { area_id: "garage", name: "Workshop" });
    await expect(room("Workshop")).toBeVisible();
    await core.call("awkward.place", { entity_id: bench, area_id: "bedroom" });
    await expect(room("Bedroom")).toBeVisible();

    const reach = ui.getByRole("region", { name: "What it can reach" });
    await app.open(`tokens/${token.key_id}`);
    await expect(reach).toContainText("Workshop");
    await expect(reach).not.toContainText("1 light");
    await core.call("awkward.place", { entity_id: bench, area_id: "garage" });
    await expect(reach).toContainText("1 light");
  } finally {
    await core.call("awkward.rename_area", { area_id: "garage", name: "Garage" });
    await core.call("awkward.place", { entity_id: bench, area_id: "garage" });
  }
});

test.describe("a guest's page @standalone", () => {
  const open = (app, wire) => app.open(`pass#${wire}`, { as: null });

  test("follows the pass's end and switches", async ({ app, ui }) => {
    const { wire, token } = await issue(app, { grant: { control: [lamp] }, expires_at: "2099-03-01T12:00:00Z" });
    const toggle = ui.getByRole("switch", { name: "Kitchen Lights" });
    await open(app, wire);
    await expect(toggle).toBeVisible();
    await expect(ui.getByText(/until .*2099/)).toBeVisible();

    await edit(app, token, { expires_at: "2098-03-01T12:00:00Z", grant: { read: [lamp] } });
    await expect(ui.getByText(/until .*2098/)).toBeVisible();
    await expect(toggle).toBeHidden();
    await edit(app, token, { grant: { control: [lamp] } });
    await expect(toggle).toBeVisible();
  });

  test("opens by itself when its hours begin", async ({ app, ui, core }) => {
    app.allow(403);
    const { time_zone: timeZone } = await core.api("GET", "/config");
    const clock = (at) => new Date(at).toLocaleTimeString("en-GB", { timeZone, timeStyle: "short" });
    // The first whole minute that leaves the page time to open.
    const start = Math.ceil((Date.now() + 20_000) / 60_000) * 60_000;
    const { wire } = await issue(app, { schedule: [{ from: clock(start), to: clock(start + 3_600_000) }] });
    await open(app, wire);
    await expect(heading(ui, "Your pass does not work right now")).toBeVisible();
    await expect(heading(ui, "Welcome")).toBeVisible({ timeout: 110_000 });
  });
});
