import { expect, test } from "./harness/index.js";

const heading = (ui, name) => ui.getByRole("heading", { level: 1, name });
const tabs = (ui) => ui.getByRole("navigation", { name: "Main" }).getByRole("link");

test("deep links, reloads and the history work", async ({ app, ui }) => {
  await app.open("profile");
  await expect(heading(ui, "Profile")).toBeVisible();

  await tabs(ui).getByText("Home").click();
  await expect(heading(ui, "Home")).toBeVisible();
  await expect.poll(() => app.path).toBe("home");
  await app.reload();
  await expect(heading(ui, "Home")).toBeVisible();
  await app.frame.evaluate(() => history.back());
  await expect(heading(ui, "Profile")).toBeVisible();

  await app.open("no/such/page");
  await expect(heading(ui, "Page not found")).toBeVisible();
  await app.check("not-found");
});

test("the navigation follows the role", async ({ app, ui, ingress }) => {
  await app.open();
  await expect(tabs(ui)).toHaveText(["Tokens", "Guests", "Refusals", "Home", "Activity", "People", "Status"]);
  await expect.poll(() => app.path).toBe("tokens");
  await expect(ui.getByRole("button", { name: /^Account/ })).toHaveCount(ingress ? 0 : 1);

  await app.open("", { as: "resident" });
  await expect(tabs(ui)).toHaveText(["Home", "Tokens", "Profile"]);
  await expect(ui.getByText("Nothing has been shared with you")).toBeVisible();
  await app.check("home-empty");

  await app.open("activity", { as: "resident" });
  await expect(heading(ui, "Not for your account")).toBeVisible();
});

test("the panel follows Home Assistant's theme @ingress", async ({ app, ui, page }) => {
  const setTheme = (background, card, text) =>
    page.evaluate(
      (style) => (document.documentElement.style.cssText = style),
      `--primary-background-color: ${background}; --card-background-color: ${card}; --primary-text-color: ${text}`,
    );
  await app.open("profile");
  await expect(ui.locator("html")).toHaveAttribute("data-theme", "light");

  await setTheme("#102030", "#182838", "#f0f0f0");
  await expect(ui.locator("html")).toHaveAttribute("data-theme", "dark");
  await expect(ui.locator("body")).toHaveCSS("background-color", "rgb(16, 32, 48)");

  // Of a theme that would be hard to read, it takes only whether it is dark.
  await setTheme("#999", "transparent", "#333");
  await expect(ui.locator("html")).toHaveAttribute("data-theme", "light");
  await expect(ui.locator("body")).toHaveCSS("background-color", "rgb(250, 250, 250)");
});

test("a fault in the browser reaches the log, without the address's secrets", async ({ app, ui, gateway }) => {
  app.allow(/a planted fault/);
  await app.open("profile?secret=in-query#in-fragment");
  await expect(heading(ui, "Profile")).toBeVisible();
  await app.frame.evaluate(() => reportError(new Error("a planted fault")));
  await gateway.printed(/a browser reported an error.*a planted fault/);
  expect(gateway.output).not.toMatch(/in-query|in-fragment/);
});

test("the browser refuses to turn text into markup", async ({ app, ui }) => {
  app.allow(/TrustedHTML/);
  await app.open("profile");
  await expect(heading(ui, "Profile")).toBeVisible();
  await expect(app.frame.evaluate(() => (document.body.innerHTML = "<b>bold</b>"))).rejects.toThrow(/TrustedHTML/);
});

test("a page whose file is gone offers a reload @standalone", async ({ app, ui, page }) => {
  app.allow(404);
  await app.open("profile");
  await page.route("**/HomePage-*.js", (route) => route.fulfill({ status: 404 }));
  await tabs(ui).getByText("Home").click();
  await expect(ui.getByText("This page could not be loaded.")).toBeVisible();
  await app.check("error");
  await page.unrouteAll();
  await ui.getByRole("button", { name: "Try again" }).click();
  await expect(heading(ui, "Home")).toBeVisible();
});
