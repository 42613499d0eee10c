// Back closes a dialog, and nothing unsaved is dropped without asking.
import { button, field, heading } from "./harness/find.js";
import { line, pick, submit } from "./harness/grant.js";
import { openDialog } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

const question = (ui) => ui.getByRole("dialog", { name: "Discard your changes?" });
const tab = (ui, name) => ui.getByRole("navigation", { name: "Main" }).getByRole("link", { name });

async function keepEditing(ui) {
  await button(question(ui), "Keep editing").click();
  await expect(question(ui)).toBeHidden();
}

test("Back closes a sheet, and then leaves the page in one step", async ({ app, ui }) => {
  await app.open("profile");
  await tab(ui, "Home").click();
  const sheet = await openDialog(ui, "light.bed_light", "Bed Light");
  await app.back();
  await expect(sheet).toBeHidden();
  await expect(ui.getByRole("searchbox")).toHaveValue("light.bed_light");
  expect(app.path).toBe("home");

  await openDialog(ui, "light.bed_light", "Bed Light");
  await button(sheet, "Close the dialog").click();
  await tab(ui, "Status").click();
  await expect(heading(ui, "Status")).toBeVisible();
  await app.back();
  await expect(heading(ui, "Home")).toBeVisible();
  await app.back();
  await expect(heading(ui, "Profile")).toBeVisible();
});

test("a page's form asks before it is left, by any way", async ({ app, ui, page }) => {
  const { token } = await app.api("POST", "/api-tokens", { name: "Flows" });
  await app.open(`tokens/${token.key_id}`);
  const edit = ui.getByRole("link", { name: "Edit" });
  const cancel = ui.getByRole("link", { name: "Cancel" });
  await edit.click();
  await pick(ui, "Kitchen", "See");
  await pick(ui, "Kitchen", "None");
  await cancel.click();
  await edit.click();

  await pick(ui, "Kitchen", "See");
  for (const leave of [() => cancel.click(), () => tab(ui, "Home").click(), () => app.back()]) {
    await leave();
    await keepEditing(ui);
  }
  const warning = page.waitForEvent("dialog");
  await app.frame.evaluate(() => void setTimeout(() => location.reload()));
  await (await warning).dismiss();
  await expect(line(ui, "Kitchen").getByLabel("See")).toBeChecked();

  await app.back();
  await expect(question(ui)).toBeVisible();
  await app.check("discard");
  await button(ui, "Discard").click();
  await expect(edit).toBeVisible();
  expect((await app.api("GET", `/api-tokens/${token.key_id}`)).grant).toEqual({});

  await edit.click();
  await pick(ui, "Kitchen", "See");
  await submit(ui, "Save", "Flows");
  for (const [path, label] of [
    ["passes/new", "Who it is for"],
    ["profile", "Display name"],
  ]) {
    await app.open(path);
    await field(ui, label).fill("Changed");
    await tab(ui, "Home").click();
    await button(question(ui), "Discard").click();
    await expect(heading(ui, "Home")).toBeVisible();
  }
});

test("a dialog's form asks before it is closed, once something is changed", async ({ app, ui, page }) => {
  await app.api("POST", "/tenants", { name: "Attic" });
  const type = (label) => (dialog) => field(dialog, label).fill("changed");
  for (const [path, opener, change] of [
    ["people/users", "Add user", type("Name")],
    ["people/tenants", "Add tenant", (dialog) => pick(dialog, "Kitchen", "See")],
    ["people/tenants/attic", "Invite", type("Email")],
    ["people/providers", "Add provider", type("Client id")],
    ["people/webhooks", "Add webhook", type("Name")],
    ["tokens/new?preset=custom", "Add a rule by hand", type("What")],
    ["tokens/new?preset=custom", "Edit as JSON", type("Grant")],
  ]) {
    await app.open(path);
    const dialog = ui.getByRole("dialog").first();
    await button(ui, opener).click();
    await button(dialog, "Cancel").click();
    await button(ui, opener).click();
    await change(dialog);
    for (const close of [() => page.keyboard.press("Escape"), () => app.back()]) {
      await close();
      await keepEditing(ui);
    }
    await button(dialog, "Cancel").click();
    await button(question(ui), "Discard").click();
    await expect(ui.getByRole("dialog"), opener).toHaveCount(0);
  }
});
