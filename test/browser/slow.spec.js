// What the panel shows when Core, or a device behind it, takes its time.
import { find } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

test("a switch goes back while its device is silent, and follows when it answers", async ({ app, ui, core }) => {
  // No integration is behind this state, so Core takes the call and nothing follows until the test reports it.
  const report = (state) =>
    core.api("POST", "/states/switch.far_plug", { state, attributes: { friendly_name: "Far Plug" } });
  await report("off");
  try {
    await app.open("home");
    const toggle = (await find(ui, "switch.far_plug", "Far Plug")).getByRole("switch");
    const answered = app.page.waitForResponse((response) => response.request().method() === "PATCH");
    await toggle.click();
    expect((await answered).status()).toBe(200);
    await expect(toggle).not.toBeChecked();

    await report("on");
    await expect(toggle).toBeChecked();
  } finally {
    await core.api("DELETE", "/states/switch.far_plug");
  }
});

test("a Core that hangs is told of, claims nothing, and leaves a row @ingress", async ({ app, ui, core, gateway }) => {
  const lamp = "light.kitchen_lights";
  const notice = ui.getByText("Home Assistant is not answering");
  app.allow(503);
  await core.call("light.turn_off", { entity_id: lamp });
  await app.open("home");
  const toggle = (await find(ui, lamp, "Kitchen Lights")).getByRole("switch");

  await gateway.supervisor.set({ core: "hang" });
  await toggle.click();
  await expect(ui.getByText(/^Kitchen Lights: .*Home Assistant/)).toBeVisible({ timeout: 60_000 });
  await expect(notice.first()).toBeVisible();
  await expect(toggle).toBeHidden();

  await gateway.supervisor.set({ core: "up" });
  await expect(notice).toHaveCount(0, { timeout: 60_000 });
  await expect(toggle).not.toBeChecked();
  await ui.getByRole("navigation").getByRole("link", { name: "Activity" }).click();
  await expect(ui.locator(".row", { hasText: "Turn on: Kitchen Lights" })).toContainText("Failed");
});
