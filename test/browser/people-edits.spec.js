// On the screens about people, an old form undoes nothing, a lost reply makes nothing twice, and nothing is left behind.
import { button, field, heading } from "./harness/find.js";
import { pick } from "./harness/grant.js";
import { expect, password, test } from "./harness/index.js";
import { loseReply } from "./harness/link.js";

test.use({ settings: { local_accounts: true, registration: "invitation", public_url: "{url}" } });

const family = { slug: "family", name: "Family", discovery_url: "http://127.0.0.1:1", client_id: "latchkey" };

/** Saves, is told of the other edit, and saves again. It returns the body that was sent. */
async function saveOver({ page, ui }, told, form = ui.getByRole("dialog"), save = "Save") {
  await button(form, save).click();
  await expect(form.getByRole("alert")).toContainText(told);
  const sent = page.waitForRequest((request) => ["PUT", "PATCH"].includes(request.method()));
  await button(form, save).click();
  const request = await sent;
  expect(request.headers()).toHaveProperty("if-match");
  expect((await request.response()).status()).toBe(200);
  return request.postDataJSON();
}

test("an old form for a user, a member, a tenant, a provider or the profile undoes nothing", async ({ app, ui }) => {
  app.allow(404);
  const dialog = ui.getByRole("dialog");
  await app.api("POST", "/auth/users", { username: "sitter", password, role: "guest" });
  await app.api("POST", "/tenants", { name: "Attic", grant: { control: ["lock.front_door"] } });
  await app.api("PUT", "/tenants/attic/members/sitter", { role: "admin" });
  await app.api("POST", "/auth/providers", { ...family, roles: { admin: ["cn=parents,ou=groups"], member: ["old"] } });

  await app.open("people/users");
  await button(ui, "Edit sitter").click();
  await field(dialog, "Name").fill("Evening sitter");
  await app.api("PUT", "/auth/users/sitter", { disabled: true });
  expect(await saveOver(app, "They were disabled.")).toEqual({ display_name: "Evening sitter" });
  expect(await app.api("GET", "/auth/users/sitter")).toMatchObject({ name: "Evening sitter", disabled: true });

  await app.open("people/tenants/attic");
  await button(ui, "Edit Evening sitter").click();
  await field(dialog, "Role").selectOption("Can control");
  await app.api("PUT", "/tenants/attic/members/sitter", { role: "viewer" });
  expect(await saveOver(app, "Their role is now “Can see”.")).toEqual({ role: "operator" });
  await button(ui, "Edit Evening sitter").click();
  await field(dialog, "Role").selectOption("Can see");
  await app.api("DELETE", "/tenants/attic/members/sitter");
  await button(dialog, "Save").click();
  await expect(dialog.getByRole("alert")).toContainText("no such member");
  expect(await app.api("GET", "/tenants/attic/members")).toHaveLength(1);
  await button(dialog, "Cancel").click();
  await button(ui, "Discard").click();

  await button(ui, "Edit").click();
  await pick(dialog, "Kitchen", "See");
  await app.api("PATCH", "/tenants/attic", { grant: {} });
  expect(Object.keys(await saveOver(app, "Removed: Control Front Door."))).toEqual(["grant"]);
  expect((await app.api("GET", "/tenants/attic")).grant).toEqual({ read: ["area:kitchen"] });

  await app.open("people/providers");
  await button(ui, "Edit Family").click();
  await field(dialog, "Who controls the whole home").fill("teens");
  await app.api("PATCH", "/auth/providers/family", { disabled: true, roles: { admin: ["cn=parents,ou=groups"] } });
  expect(await saveOver(app, "It was turned off.")).toEqual({
    roles: { admin: ["cn=parents,ou=groups"], operator: ["teens"], member: [] },
  });

  await app.open("profile");
  await field(ui, "Display name").fill("Mine");
  await app.api("PATCH", "/auth/profile", { display_name: "Theirs" });
  expect(
    await saveOver(
      app,
      "Your name is now “Theirs”.",
      ui.getByRole("region", { name: "You", exact: true }),
      "Save name",
    ),
  ).toEqual({ display_name: "Mine" });
});

test("a lost reply and a second press make one user, tenant, invitation or provider", async ({ app, ui }) => {
  await app.api("POST", "/tenants", { name: "Attic" });
  const provider = { Name: "Family", "Issuer or discovery URL": family.discovery_url, "Client id": "latchkey" };
  for (const [path, opener, fields, submit, route] of [
    ["people/users", "Add user", { Username: "sitter", Password: password }, "Add", "/auth/users"],
    ["people/tenants", "Add tenant", { Name: "Flat" }, "Add", "/tenants"],
    ["people/providers", "Add provider", provider, "Add", "/auth/providers"],
    ["people/tenants/attic", "Invite", {}, "Make a link", "/tenants/attic/invitations"],
  ]) {
    const dialog = ui.getByRole("dialog");
    await app.open(path);
    await button(ui, opener).click();
    const before = (await app.api("GET", route)).length;
    for (const [label, text] of Object.entries(fields)) await field(dialog, label).fill(text);
    await loseReply(app, route);
    await button(dialog, submit).click();
    await expect(dialog.getByRole("alert")).toContainText("cannot be reached");
    await button(dialog, submit).click();
    await expect(button(dialog, "Cancel")).toBeHidden();
    expect(await app.api("GET", route), route).toHaveLength(before + 1);
  }
  await expect(ui.getByRole("dialog").locator("code")).toContainText("/invitation#");
});

test("a lost reply on the join page still joins @standalone", async ({ app, ui }) => {
  app.allow(404);
  await app.api("POST", "/tenants", { name: "Attic", grant: { read: ["light.bed_light"] } });
  const { token } = await app.api("POST", "/tenants/attic/invitations", {
    role: "viewer",
    email: "lodger@home.example",
  });
  await app.open(`invitation#${token}`, { as: null });
  await field(ui, "Password").fill(password);
  await loseReply(app, "/auth/register");
  await button(ui, "Make an account and join").click();
  await expect(ui.getByRole("alert")).toContainText("cannot be reached");
  await button(ui, "Make an account and join").click();
  await expect(ui.getByText("Bed Light").first()).toBeVisible();
});

test("removing a member, a user or a tenant leaves no way back in", async ({ app, ui }) => {
  const dialog = ui.getByRole("dialog");
  const email = "lodger@home.example";
  await app.api("POST", "/tenants", { name: "Attic" });
  await app.api("POST", "/auth/providers", { ...family, tenants: [{ group: "lodgers", tenant: "attic" }] });
  await app.api("POST", "/tenants/attic/invitations", { role: "viewer", email });
  await app.api("POST", "/auth/users", { username: "lodger", email, password, role: "guest" });
  await app.api("PUT", "/tenants/attic/members/lodger", { role: "viewer" });

  await app.open("people/tenants/attic");
  const invitation = ui.getByRole("region", { name: "Invitations" }).getByText(email);
  await expect(invitation).toBeVisible();
  await button(ui, "Remove lodger").click();
  await expect(dialog).toContainText("Invitations to their address end too.");
  await button(dialog, "Remove").click();
  await expect(invitation).toBeHidden();

  await app.api("POST", "/tenants/attic/invitations", { role: "viewer", email });
  await app.open("people/users");
  await button(ui, "Edit lodger").click();
  await button(dialog, "Delete user").click();
  await button(dialog, "Delete").click();
  await expect(dialog).toBeHidden();
  expect(await app.api("GET", "/tenants/attic/invitations")).toEqual([]);

  await app.open("people/tenants/attic");
  await button(ui, "Delete tenant").click();
  await button(dialog, "Delete").click();
  await expect(heading(ui, "People")).toBeVisible();
  await app.api("POST", "/tenants", { name: "Attic", grant: { control: ["lock.front_door"] } });
  await app.open("people/providers");
  await button(ui, "Edit Family").click();
  await expect(button(dialog, "Put a group in a tenant")).toBeVisible();
  await expect(field(dialog, "Group")).toHaveCount(0);
});

test("two users of one name can be told apart", async ({ app, ui }) => {
  const dialog = ui.getByRole("dialog");
  await app.api("POST", "/tenants", { name: "Attic" });
  for (const login of [{ username: "cousin" }, { email: "lodger@home.example" }]) {
    await app.api("POST", "/auth/users", { ...login, display_name: "Guest", password, role: "guest" });
  }
  await app.open("people/users");
  await expect(button(ui, "Edit Guest (cousin)")).toBeVisible();
  await expect(button(ui, "Edit Guest (lodger@home.example)")).toBeVisible();
  await app.check("users-alike");

  await app.open("people/tenants/attic");
  for (const label of ["Guest (cousin)", "Guest (lodger@home.example)"]) {
    await button(ui, "Add member").click();
    await field(dialog, "Who").selectOption({ label });
    await button(dialog, "Add").click();
    await expect(dialog).toBeHidden();
  }
  await button(ui, "Remove Guest (cousin)").click();
  await expect(dialog).toContainText("Remove Guest (cousin)?");
});
