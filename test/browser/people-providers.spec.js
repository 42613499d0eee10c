// With no public_url, as a new install has it.
import { button, field } from "./harness/find.js";
import { expect, test as base } from "./harness/index.js";
import * as services from "./harness/services.js";

const test = base.extend({ identityProvider: services.identityProvider });

const secret = "the client's secret";

test("a provider is added, its group makes an admin, and a role set here stays", async ({
  app,
  ui,
  browser,
  gateway,
  identityProvider,
}) => {
  app.allow(/fonts\.googleapis|favicon/);
  const dialog = ui.getByRole("dialog");
  await app.open("people/providers");
  await button(ui, "Add provider").click();
  await field(dialog, "Name").fill("Providers");
  await field(dialog, "Issuer or discovery URL").fill(identityProvider.issuer);
  await field(dialog, "Client id").fill("latchkey");
  await field(dialog, "Client secret").fill(secret);
  await field(dialog, "Latchkey’s address").fill(gateway.url);
  await field(dialog, "Who is an admin").fill("parents");
  await app.check("provider-new");
  await button(dialog, "Add").click();
  await expect(ui.locator("code")).toHaveText([
    `${gateway.url}/api/v1/auth/oauth/providers-2/callback`,
    `${gateway.url}/login`,
  ]);
  await app.check("provider-card");

  await identityProvider.put("clients/latchkey", {
    client_secret: secret,
    redirect_uris: [await ui.locator("code").first().innerText()],
  });
  await identityProvider.put("accounts/parent", { claims: { name: "Parent", groups: ["parents"] } });
  async function roleAfterSignIn() {
    const context = await browser.newContext();
    const page = app.watch(await context.newPage());
    await page.goto(gateway.url);
    await page.getByText("Continue with Providers").click();
    await page.locator("[name=login]").fill("parent");
    await page.locator("[name=password]").fill("any");
    await button(page, "Sign-in").click();
    await button(page, "Continue").click();
    await expect(page.getByRole("button", { name: "Account: Parent" })).toBeVisible();
    await context.close();
    return (await app.api("GET", "/auth/users")).find(({ name }) => name === "Parent").role;
  }
  expect(await roleAfterSignIn()).toBe("admin");

  await app.open("people/users");
  for (const [label, shown, role] of [
    ["Read only", "Read only, set here", "readonly"],
    ["As their identity provider says", "Read only · Single sign-on", "admin"],
  ]) {
    await button(ui, "Edit Parent").click();
    await field(dialog, "Role").selectOption({ label });
    await button(dialog, "Save").click();
    await expect(ui.locator(".row", { hasText: "Parent" })).toContainText(shown);
    expect(await roleAfterSignIn()).toBe(role);
  }
});

test("another issuer is warned of first, and is not said to answer", async ({ app, ui, gateway, identityProvider }) => {
  const dialog = ui.getByRole("dialog");
  const redirect_uri = `${gateway.url}/api/v1/auth/oauth/family/callback`;
  await app.api("POST", "/auth/providers", {
    slug: "family",
    name: "Family",
    discovery_url: identityProvider.issuer,
    client_id: "latchkey",
    redirect_uri,
  });
  await app.open("people/providers");
  await button(ui, "Test").click();
  await expect(ui.getByText("The provider answers.")).toBeVisible();

  await button(ui, "Edit Family").click();
  await expect(dialog.getByLabel("Groups count too")).not.toBeChecked();
  await field(dialog, "Issuer or discovery URL").fill(identityProvider.issuer);
  await expect(dialog).not.toContainText("become guests");
  await field(dialog, "Issuer or discovery URL").fill("http://127.0.0.1:1");
  await expect(dialog).toContainText("become guests");
  await app.check("provider-moved");
  await button(dialog, "Save").click();
  await expect(dialog).toContainText("Nothing is saved yet");
  expect((await app.api("GET", "/auth/providers/family")).discovery_url).toContain(identityProvider.issuer);

  await field(dialog, "Change the issuer all the same").check();
  await button(dialog, "Save").click();
  await expect(ui.getByText("http://127.0.0.1:1/.well-known")).toBeVisible();
  await expect(ui.getByText("The provider answers.")).toBeHidden();
});
