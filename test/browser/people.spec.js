import { button, field, heading, signIn } from "./harness/find.js";
import { expect, password, test as base } from "./harness/index.js";
import * as services from "./harness/services.js";

const test = base.extend({
  identityProvider: services.identityProvider,
  /** Opens a link in another person's browser, which reaches the published port. */
  visit: async ({ app, browser }, use) => {
    const contexts = [];
    await use(async (link) => {
      contexts.push(await browser.newContext());
      const page = app.watch(await contexts.at(-1).newPage());
      await page.goto(link);
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
  },
});

async function takeLink(ui) {
  const link = await ui.getByRole("dialog").locator("code").first().innerText();
  await button(ui, "Done").click();
  return link;
}

test.use({ settings: { local_accounts: true, registration: "invitation", public_url: "{url}" } });

test("a user is added, changed, given a reset link and deleted", async ({ app, ui, visit }) => {
  app.allow(422, 401);
  const dialog = ui.getByRole("dialog");
  const row = ui.locator(".row", { hasText: "Sitter" });
  await app.open("people");
  await button(ui, "Add user").click();
  await field(dialog, "Name").fill("Sitter");
  await field(dialog, "Username").fill("sitter");
  await field(dialog, "Password").fill("short");
  await button(dialog, "Add").click();
  await expect(field(dialog, "Password")).toHaveAttribute("aria-invalid", "true");
  await app.check("user-dialog");
  await field(dialog, "Password").fill(password);
  await button(dialog, "Add").click();
  await expect(row).toContainText("Guest");

  await button(ui, "Edit Sitter").click();
  await field(dialog, "Role").selectOption("Read only");
  await button(dialog, "Save").click();
  await expect(row).toContainText("Read only");
  expect((await app.api("GET", "/auth/users/sitter")).role).toBe("readonly");
  await app.check("users");

  await button(ui, "Edit Sitter").click();
  await button(dialog, "Make a reset link").click();
  const sitter = await visit(await takeLink(ui));
  await field(sitter, "New password").fill("another long password");
  await app.check("reset", sitter);
  await button(sitter, "Set password").click();
  await signIn(sitter, "sitter", "another long password");
  await expect(heading(sitter, "Home")).toBeVisible();

  await button(ui, "Edit Sitter").click();
  await button(dialog, "Delete user").click();
  await button(dialog, "Delete").click();
  await expect(row).toBeHidden();
  await expect(button(sitter, "Sign in")).toBeVisible();
});

test("a lodger is invited to a tenant, sees its lamp, and loses it when removed", async ({ app, ui, visit }) => {
  app.allow(404);
  const dialog = ui.getByRole("dialog");
  await app.open("people/tenants");
  await button(ui, "Add tenant").click();
  await field(dialog, "Name").fill("Guest flat");
  await dialog
    .getByRole("radiogroup", { name: /^Kitchen$|for Kitchen$/ })
    .getByText("Control")
    .click();
  await app.check("tenant-dialog");
  await button(dialog, "Add").click();
  await expect(heading(ui, "Guest flat")).toBeVisible();
  expect((await app.api("GET", "/tenants/guest-flat")).grant).toEqual({ control: ["area:kitchen"] });

  await button(ui, "Invite").click();
  await button(dialog, "Make a link").click();
  const link = await takeLink(ui);
  const lodger = await visit(link);
  await field(lodger, "Your name").fill("Lodger");
  await field(lodger, "Email").fill("lodger@home.example");
  await field(lodger, "Password").fill(password);
  await app.check("invitation", lodger);
  await button(lodger, "Make an account and join").click();
  await expect(lodger.getByText("Kitchen Lights").first()).toBeVisible();
  await expect(lodger.getByText("Bed Light")).toBeHidden();
  await expect(heading(await visit(link), "This invitation no longer works")).toBeVisible();

  await app.reload();
  await expect(ui.getByRole("region", { name: "Members" }).locator(".row", { hasText: "Lodger" })).toContainText(
    "Can control",
  );
  await app.check("tenant");
  await button(ui, "Remove Lodger").click();
  await button(dialog, "Remove").click();
  await expect(lodger.getByText("Kitchen Lights")).toHaveCount(0);

  await button(ui, "Delete tenant").click();
  await button(dialog, "Delete").click();
  await expect(heading(ui, "People")).toBeVisible();
  await expect(ui.getByRole("link", { name: "Guest flat" })).toBeHidden();
  await app.check("tenants");
});

test("someone with an account signs in to accept an invitation, and can leave @standalone", async ({ app, ui }) => {
  await app.api("POST", "/auth/users", { username: "cousin", password, role: "guest" });
  await app.api("POST", "/tenants", { name: "Attic", grant: { read: ["light.bed_light"] } });
  const { token } = await app.api("POST", "/tenants/attic/invitations", { role: "viewer" });
  await app.open(`invitation#${token}`, { as: null });
  await ui.getByRole("link", { name: "Sign in" }).click();
  await signIn(ui, "cousin", password);
  await button(ui, "Join as cousin").click();
  await expect(ui.getByText("Bed Light").first()).toBeVisible();

  await app.open("people/tenants/attic", { as: "cousin" });
  await expect(button(ui, "Leave")).toBeVisible();
  await expect(button(ui, "Invite")).toBeHidden();
  await button(ui, "Leave").click();
  await button(ui.getByRole("dialog"), "Leave").click();
  await expect(ui.getByText("Nothing is shared yet")).toBeVisible();
});

test("a webhook is listed, called and removed", async ({ app, ui, gateway }) => {
  await app.open("people/webhooks");
  await button(ui, "Add webhook").click();
  await field(ui, "Name").fill("Doorbell");
  await button(ui, "Add").click();
  await expect(button(ui, "Done")).toBeVisible();
  await app.check("webhook");
  const address = await takeLink(ui);
  expect(address).toContain(`${gateway.url}/api/v1/webhooks/`);
  await fetch(address.replace(gateway.url, gateway.direct), { method: "POST" });
  const [{ id }] = await app.api("GET", "/webhook-ids");
  await expect.poll(() => app.api("GET", "/audit?action=webhook.call")).toMatchObject([{ subject: id }]);

  await button(ui, "Remove Doorbell").click();
  await button(ui, "Remove").click();
  await expect(ui.getByText("No webhooks")).toBeVisible();
});

test("a provider that is added signs someone in", async ({ app, ui, visit, gateway, identityProvider }) => {
  const dialog = ui.getByRole("dialog");
  await app.open("people/providers");
  await button(ui, "Add provider").click();
  await field(dialog, "Name").fill("Family ID");
  await field(dialog, "Issuer or discovery URL").fill(identityProvider.issuer);
  await field(dialog, "Client id").fill("latchkey");
  await field(dialog, "Client secret").fill("the client's secret");
  await field(dialog, "Who only sees it").fill("children, visitors");
  await app.check("provider-dialog");
  await button(dialog, "Add").click();
  await button(ui, "Test").click();
  await expect(ui.getByText("The provider answers.")).toBeVisible();
  await app.check("providers");
  await button(ui, "Edit Family ID").click();
  await button(dialog, "Save").click();
  await expect(dialog).toBeHidden();

  const redirect_uris = [await ui.locator("code").first().innerText()];
  await identityProvider.put("clients/latchkey", { client_secret: "the client's secret", redirect_uris });
  await identityProvider.put("accounts/child", { claims: { name: "Child", roles: ["children"] } });
  app.allow(/fonts\.googleapis|favicon/);
  const child = await visit(`${gateway.url}/`);
  await child.getByText("Family ID").click();
  await child.locator("[name=login]").fill("child");
  await child.locator("[name=password]").fill("any");
  await button(child, "Sign-in").click();
  await button(child, "Continue").click();
  await expect(heading(child, "Home")).toBeVisible();
  expect(await app.api("GET", "/auth/users")).toContainEqual(
    expect.objectContaining({ name: "Child", role: "readonly" }),
  );
});
