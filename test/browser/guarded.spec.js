// The demo's front door has a button that unlatches it.
import { button } from "./harness/find.js";
import { call, line, pick, preview, shown, submit } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";

const [id, name] = ["button.front_door_unlatch", "Front door unlatch"];
const press = (app, wire) => call(app, wire, "button.press", id);

test.use({ demo: " " });

test("the editor gives a lock's button only by name @standalone", async ({ app, ui }) => {
  await app.openDemo("tokens/new?preset=custom");
  await pick(ui, "Hall", "Control");
  await expect(preview(ui)).toContainText(new RegExp(`It can see but not operate .*${name}`));
  await ui.getByRole("searchbox").fill("unlatch");
  await expect(ui.getByRole("list", { name: "The home" })).toContainText(/Guarded.*lock/);
  await expect(line(ui, name).getByLabel("See")).toBeChecked();
  await app.check("guarded-editor");

  await pick(ui, name, "Control");
  await expect(preview(ui)).toContainText(`It can operate ${name}.`);
  await submit(ui, "Create token", "My app is ready");
  expect(await press(app, await shown(ui, "Token"))).toBe(200);
});

test("Refusals says why a lock's button is guarded, and asks before it allows @standalone", async ({ app, ui }) => {
  const { wire } = await app.api("POST", "/api-tokens", { name: "Hall panel", grant: { control: ["area:hall"] } });
  expect(await press(app, wire)).toBe(403);
  await app.openDemo("refusals");
  const card = ui.getByRole("region", { name: "Hall panel" });
  await expect(card).toContainText("It is part of a lock, alarm, valve or door");
  await app.check("guarded-refusal");
  await button(card, `Allow it to control ${name}`).click();
  await expect(ui.getByRole("dialog")).toContainText("This is guarded");
  expect(await press(app, wire)).toBe(403);
  await button(ui.getByRole("dialog"), "Allow").click();
  await expect(card).toContainText("Hall panel may now control");
  expect(await press(app, wire)).toBe(200);
});

test("a lock's button takes a second tap on Home @standalone", async ({ app, ui }) => {
  await app.openDemo("home");
  await ui.getByRole("searchbox").fill("unlatch");
  await button(ui, `Press ${name}`).click();
  const dialog = ui.getByRole("dialog", { name });
  await expect(dialog.getByRole("status")).toHaveText("Not used yet");
  await app.check("guarded-tile");
  expect((await app.api("GET", `/devices/${id}`)).state).toBe("unknown");
  await button(dialog, "Press").click();
  await expect(dialog.getByRole("status")).toHaveText(/^Used /);
});
