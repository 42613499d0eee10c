import { expect, test as base } from "./harness/index.js";
import * as services from "./harness/services.js";

const test = base.extend({
  identityProvider: services.identityProvider,

  /** A real OpenID Connect provider, which the gateway knows as "Family". It returns a way to sign in there. */
  signInThere: async ({ app, page, identityProvider: { issuer, put } }, use) => {
    const client = { client_id: "latchkey", client_secret: "the client's secret" };
    const added = await app.api("POST", "/auth/providers", {
      slug: "family",
      name: "Family",
      discovery_url: issuer,
      ...client,
    });
    await put("clients/latchkey", {
      ...client,
      redirect_uris: [added.callback_url],
      post_logout_redirect_uris: [added.signed_out_url],
    });
    await put("accounts/member", { claims: { name: "Member", roles: ["member"] } });
    app.allow(new RegExp(`\\(${issuer}`));

    await use(async (login) => {
      await page.locator("[name=login]").fill(login);
      await page.locator("[name=password]").fill("any");
      await page.getByRole("button", { name: "Sign-in" }).click();
      await page.getByRole("button", { name: "Continue" }).click();
    });
  },
});

test.use({ settings: { public_url: "{url}" } });

test("a provider signs in and out, and a refusal is explained @standalone", async ({ app, page, signInThere }) => {
  await app.open("profile#kept", { as: null });
  await page.getByRole("link", { name: "Continue with Family" }).click();
  await signInThere("stranger");
  await expect(page.getByRole("alert")).toContainText("has no access to this home");
  await app.check("login-provider");

  await app.open("profile#kept", { as: null });
  await page.getByRole("link", { name: "Continue with Family" }).click();
  await signInThere("member");
  await expect(page.getByText("Viewer: sees the whole home")).toBeVisible();
  await expect.poll(() => app.path).toBe("profile#kept");

  // On a slow link, the live socket closes well before the page has left.
  await app.slowDown(1000);
  await page.getByRole("button", { name: "Account: Member" }).click();
  await page.getByRole("button", { name: "Sign out", exact: true }).click();
  await page.getByRole("button", { name: "Yes, sign me out" }).click();
  await expect(page.getByRole("link", { name: "Continue with Family" })).toBeVisible();
});

test("the profile links and unlinks a provider @standalone", async ({ app, page, signInThere }) => {
  await app.open("profile");
  await page.getByRole("button", { name: "Link Family" }).click();
  await signInThere("member");
  await page.getByRole("button", { name: "Unlink Family" }).click();
  expect(await app.api("GET", "/auth/identities")).toHaveLength(1);
  await page.getByRole("dialog").getByRole("button", { name: "Unlink" }).click();
  await expect(page.getByText("Not linked")).toBeVisible();
});
