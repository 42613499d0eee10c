import { expect, test } from "./harness/index.js";

const heading = (ui, name) => ui.getByRole("heading", { level: 1, name });
const tabs = (ui) => ui.getByRole("navigation", { name: "Main" }).getByRole("link");

test("deep links, reloads and the history work", async ({ app, ui }) => {
  await app.open("profile");
  await expect(heading(ui, "Profile")).toBeVisible();

  await tabs(ui).getByText("Home").click();
  await expect(heading(ui, "Home")).toBeVisible();
  expect(app.path).toBe("home");
  await app.reload();
  await expect(heading(ui, "Home")).toBeVisible();
  await app.frame.evaluate(() => history.back());
  await expect(heading(ui, "Profile")).toBeVisible();

  await app.open("no/such/page");
  await expect(heading(ui, "Page not found")).toBeVisible();
  await app.check("not-found");
});
