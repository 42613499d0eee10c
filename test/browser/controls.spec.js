// What Home shows of a device, and what it can do with it.
import { button, field } from "./harness/find.js";
import { find, openDialog } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

const attributes = async (core, id) => (await core.api("GET", `/states/${id}`)).attributes;
const open = async (ui, core, id) =>
  openDialog(ui, id, (await attributes(core, id)).friendly_name ?? id.split(".")[1].replaceAll("_", " "));

test("a step at each end of a thermostat's range both count, on a slow link", async ({ app, ui, core }) => {
  const entity_id = "climate.ecobee";
  await core.call("climate.set_temperature", { entity_id, target_temp_low: 20, target_temp_high: 24 });
  await app.open("home");
  const dialog = await open(ui, core, entity_id);
  await app.slowDown(500);
  await button(dialog.getByRole("group", { name: "Heat to" }), "Lower").click();
  await button(dialog.getByRole("group", { name: "Cool to" }), "Raise").click();
  await expect.poll(() => attributes(core, entity_id)).toMatchObject({ target_temp_low: 19.5, target_temp_high: 24.5 });
});

test("an open dialog follows its value, but for what is being typed", async ({ app, ui, core }) => {
  const set = (value) => core.call("input_text.set_value", { entity_id: "input_text.message", value });
  await set("first");
  await app.open("home");
  const dialog = await open(ui, core, "input_text.message");
  await set("second");
  await expect(field(dialog, "Text")).toHaveValue("second");
  await field(dialog, "Text").fill("mine");
  await set("on");
  await expect(dialog.getByRole("status")).toHaveText("on");
  await expect(field(dialog, "Text")).toHaveValue("mine");
  await button(dialog, "Save").click();
  await expect(dialog.getByRole("status")).toHaveText("mine");
  await set("last");
  await expect(field(dialog, "Text")).toHaveValue("last");
});

test("a reading is shown as it is @standalone", async ({ app, ui, core }) => {
  await app.open("home");
  for (const [state, more, text] of [
    ["0.004", { unit_of_measurement: "m³/h" }, "0.004 m³/h"],
    ["4e-05", { unit_of_measurement: "kWh" }, "0.00004 kWh"],
    ["1234.5678", { unit_of_measurement: "W" }, "1,234.57 W"],
    ["my-home_wifi", {}, "my-home_wifi"],
    ["on", {}, "on"],
    ["007", {}, "007"],
    ["2030-01-01T10:00:00+00:00", {}, "2030-01-01T10:00:00+00:00"],
    ["2030-01-01T10:00:00+00:00", { device_class: "timestamp" }, "1 Jan 2030, 11:00"],
    ["spin_cycle", { device_class: "enum" }, "Spin cycle"],
  ]) {
    await core.api("POST", "/states/sensor.reading", { state, attributes: { friendly_name: "Reading", ...more } });
    await expect((await find(ui, "sensor.reading", "Reading")).locator(".muted")).toHaveText(text);
  }
  await core.api("DELETE", "/states/sensor.reading");
});

test("a script is said to have started, and no more", async ({ app, ui, core }) => {
  await core.call("script.turn_off", { entity_id: "script.slow" });
  await app.open("home");
  const slow = await find(ui, "script.slow", "Slow");
  await button(slow, "Run Slow").click();
  await expect(ui.getByText("Slow: started")).toBeVisible();
  await expect(slow).toContainText("Running");
  await button(slow, "Stop Slow").click();
  await expect(ui.getByText("Slow: stopped")).toBeVisible();
});

test("what moves can be stopped, and what is muted heard again", async ({ app, ui, core, page }) => {
  const [blind, vacuum, player] = [
    "cover.hall_window",
    "vacuum.demo_vacuum_0_ground_floor",
    "media_player.living_room",
  ];
  await core.call("vacuum.start", { entity_id: vacuum });
  await core.call("media_player.volume_mute", { entity_id: player, is_volume_muted: true });
  await app.open("home");

  const tile = await find(ui, blind, "Hall Window");
  const isLow = (await attributes(core, blind)).current_position < 50;
  await core.call(isLow ? "cover.open_cover" : "cover.close_cover", { entity_id: blind });
  const stop = page.waitForResponse((reply) => reply.request().postDataJSON()?.state === "stopped");
  await button(tile, "Stop Hall Window").click();
  expect((await stop).status()).toBe(200);

  await button(await open(ui, core, vacuum), "Stop").click();
  await expect.poll(() => core.state(vacuum)).toBe("idle");
  await page.keyboard.press("Escape");

  const dialog = await open(ui, core, player);
  await expect(dialog.getByRole("status")).toContainText("Muted");
  await app.check("home-player");
  await dialog.getByRole("switch", { name: "Muted" }).click();
  await expect.poll(() => attributes(core, player)).toMatchObject({ is_volume_muted: false });
});

test("dates and times are set", async ({ app, ui, core, page, ingress }) => {
  const day = ingress ? "2031-07-01" : "2031-07-02";
  const minute = ingress ? "06:31" : "06:32";
  await app.open("home");
  for (const [id, label, typed, state] of [
    ["date.date", "Date", day, day],
    ["time.time", "Time", minute, `${minute}:00`],
    // The browser is in Amsterdam.
    ["datetime.date_and_time", "Date and time", `${day}T12:00`, `${day}T10:00:00+00:00`],
    ["input_datetime.wake_up", "Time", minute, `${minute}:00`],
    ["input_datetime.arrival", "Date and time", `${day}T12:00`, `${day} 12:00:00`],
  ]) {
    const dialog = await open(ui, core, id);
    await field(dialog, label).fill(typed);
    await button(dialog, "Save").click();
    await expect.poll(() => core.state(id), id).toBe(state);
    await page.keyboard.press("Escape");
    await expect(field(await open(ui, core, id), label)).toHaveValue(typed);
    await page.keyboard.press("Escape");
  }
});

test("a timer counts down, and a chosen colour shows", async ({ app, ui, core, page }) => {
  await core.call("timer.start", { entity_id: "timer.oven", duration: "01:00:00" });
  await core.call("light.turn_on", { entity_id: "light.bed_light", hs_color: [357, 90] });
  await app.open("home");
  const timer = await open(ui, core, "timer.oven");
  const status = timer.getByRole("status");
  await expect(status).toHaveText(/^Active · 0:5\d:\d\d left$/);
  await expect(status).not.toHaveText(await status.innerText());
  await button(timer, "Pause").click();
  await expect(status).toHaveText(/^Paused · 0:5\d:\d\d left$/);
  await page.keyboard.press("Escape");

  const lamp = await open(ui, core, "light.bed_light");
  const chosen = lamp.getByRole("button", { pressed: true });
  await expect(chosen).toHaveAccessibleName("Red");
  await button(lamp, "Green").click();
  await expect(chosen).toHaveAccessibleName("Green");
  await expect(lamp.locator(".disc")).toHaveCSS("color", "rgb(23, 207, 23)");
  await app.check("home-colour");
  await core.call("light.turn_on", { entity_id: "light.bed_light", color_temp_kelvin: 3000 });
  await expect(chosen).toHaveCount(0);
});

test("what is hidden at Core is listed only on request", async ({ app, ui }) => {
  await app.open("home");
  await ui.getByRole("searchbox").fill("switch.back_door");
  await expect(ui.getByText("No device matches")).toBeVisible();
  expect((await app.api("GET", "/devices/switch.back_door")).hidden).toBe(true);
  await ui.getByLabel(/^Show \d+ devices? hidden in Home Assistant$/).check();
  await find(ui, "switch.back_door", "Back Door");
});
