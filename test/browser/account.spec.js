import { expect, password, test } from "./harness/index.js";

const title = (ui) => ui.getByRole("heading", { level: 1 });
const press = (ui, name) => ui.getByRole("button", { name, exact: true }).click();

async function signIn(ui, secret = password) {
  await ui.getByLabel("Username or email").fill("owner");
  await ui.getByLabel("Password").fill(secret);
  await press(ui, "Sign in");
}

test.describe("@standalone", () => {
  test("setup makes the first account", async ({ app, ui, gateway }) => {
    app.allow(400, 401, 422);
    await app.open("profile", { as: null });
    await ui.getByLabel("Setup token").fill("wrong");
    await app.check("setup-token");
    await press(ui, "Continue");
    await ui.getByLabel("Username").fill("owner");
    await ui.getByLabel("Password").fill("short");
    await press(ui, "Finish");

    await expect(ui.getByText("That is not the setup token")).toBeVisible();
    await ui.getByLabel("Setup token").fill(` ${gateway.setupToken()} `);
    await press(ui, "Continue");
    await press(ui, "Finish");
    await expect(ui.getByLabel("Password")).toHaveAttribute("aria-invalid", "true");
    await expect(ui.getByLabel("Password")).toBeFocused();
    await app.check("setup-account");
    await ui.getByLabel("Password").fill(password);
    await press(ui, "Finish");
    await expect(title(ui)).toHaveText("Profile");
  });

  test("signing in goes back to the page that was asked for, and signing out ends it", async ({ app, ui, page }) => {
    app.allow(401);
    await app.api("GET", "/auth/whoami");
    await app.open("profile?a=1#b", { as: null });
    await signIn(ui, "not the password");
    await expect(ui.getByRole("alert")).toHaveText("The name or the password is wrong.");
    await app.check("login");
    await signIn(ui);
    await expect(title(ui)).toHaveText("Profile");
    await expect.poll(() => app.path).toBe("profile?a=1#b");
    expect(await page.evaluate(() => [isSecureContext, localStorage.length, sessionStorage.length])).toEqual([
      false,
      0,
      0,
    ]);

    for (const next of ["//other.test", "/\\other.test", "http://other.test", "/../x", "javascript:alert(1)"]) {
      await page.goto(`${app.root}login?${new URLSearchParams({ next })}`);
      await expect(page, next).toHaveURL(`${app.root}tokens`);
    }

    await press(ui, "Account: owner");
    await press(ui, "Sign out");
    await expect(title(ui)).toHaveText("Sign in");
    await page.goto(`${app.root}home`);
    await expect(title(ui)).toHaveText("Sign in");
  });

  test("a Home Assistant token signs in, even before setup", async ({ app, ui, core }) => {
    await app.open("home", { as: null });
    await ui.getByRole("link", { name: "Sign in another way" }).click();
    await ui.getByLabel("Access token").fill(core.tokens.owner);
    await press(ui, "Sign in");
    await expect(ui.getByRole("heading", { name: "Bedroom" })).toBeVisible();
  });

  test("the demo's kind of link signs nobody in", async ({ app, ui }) => {
    await app.api("POST", "/auth/users", { username: "other", password: "a-plain-password", role: "user" });
    await app.open("login#demo=other:a-plain-password", { as: null });
    await expect(title(ui)).toHaveText("Sign in");
    await expect.poll(() => app.path).toBe("login");
  });

  test("a lapsed cookie is refreshed once, and an ended session goes to sign-in and back", async ({
    app,
    ui,
    page,
  }) => {
    app.allow(401, /WebSocket connection/);
    let refreshes = 0;
    page.on("request", (request) => (refreshes += request.url().endsWith("/auth/refresh")));
    await app.open("home");
    await expect(ui.getByRole("heading", { name: "Bedroom" })).toBeVisible();

    // The profile sends several requests at once.
    await page.context().clearCookies({ name: "lk_session" });
    await press(ui, "Account: owner");
    await ui.getByRole("link", { name: "Profile" }).click();
    await expect(ui.getByText("This one")).toBeVisible();
    expect(refreshes).toBe(1);

    await page.context().clearCookies({ name: "lk_session" });
    await page.reload();
    await expect(ui.getByText("This one")).toBeVisible();
    expect(refreshes).toBe(2);

    await app.api("POST", "/auth/logout-all");
    await signIn(ui);
    await expect(title(ui)).toHaveText("Profile");
  });

  test("the profile changes the password and ends sessions", async ({ app, ui, gateway }) => {
    const signInElsewhere = async (secret) => {
      const body = JSON.stringify({ username: "owner", password: secret });
      const headers = { "User-Agent": "Mozilla/5.0 (iPhone) Mobile Safari/604.1" };
      return (await (await fetch(`${gateway.direct}/api/v1/auth/login`, { method: "POST", headers, body })).json())
        .token;
    };
    app.allow(401, 403);
    await app.api("GET", "/auth/whoami");
    const phone = await signInElsewhere(password);
    await app.open("profile", { as: null });
    await signIn(ui);
    await expect(ui.getByText("Safari on iPhone")).toBeVisible();
    await app.check("profile");
    await press(ui, "Sign out Safari on iPhone");
    await expect(ui.getByText("Safari on iPhone")).toBeHidden();
    expect(await app.tryToken(phone, "GET", "/api/states")).toBe(401);

    await ui.getByLabel("Current password").fill("not the password");
    await ui.getByLabel("New password").fill("another long password");
    await press(ui, "Change password");
    await expect(ui.getByLabel("Current password")).toHaveAccessibleDescription("This is not the current password.");
    await ui.getByLabel("Current password").fill(password);
    await press(ui, "Change password");
    await expect(ui.getByText("Your password is changed")).toBeVisible();
    const laptop = await signInElsewhere("another long password");
    expect(await app.tryToken(laptop, "GET", "/api/states")).toBe(200);

    await press(ui, "Sign out everywhere");
    await press(ui.getByRole("dialog"), "Sign out");
    await expect(title(ui)).toHaveText("Sign in");
    expect(await app.tryToken(laptop, "GET", "/api/states")).toBe(401);
  });
});

test("a member changes their name and leaves a tenant", async ({ app, ui }) => {
  await app.open("profile", { as: "resident" });
  await ui.getByLabel("Display name").fill("Lodger");
  await press(ui, "Save name");
  await expect(ui.getByText("Your name is saved")).toBeVisible();

  const { id } = (await app.api("GET", "/auth/users")).find((user) => user.name === "Lodger");
  await app.api("POST", "/tenants", { name: "Kitchen", slug: "kitchen", grant: { control: ["area:kitchen"] } });
  await app.api("PUT", `/tenants/kitchen/members/${id}`, { role: "operator" });
  await app.reload();
  await expect(ui.getByText("You can control its devices")).toBeVisible();
  await app.check("profile-member");
  await press(ui, "Leave Kitchen");
  await press(ui.getByRole("dialog"), "Leave");
  await expect(ui.getByText("Shared with you", { exact: true })).toBeHidden();
  expect(JSON.stringify(await app.api("GET", "/tenants/kitchen/members"))).not.toContain(id);
});

test("the sidebar never shows a sign-in form @ingress", async ({ app, ui }) => {
  await app.open("login?next=/profile");
  await expect(title(ui)).toHaveText("Profile");
});
