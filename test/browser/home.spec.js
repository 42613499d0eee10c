import { find, openDialog } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

const light = "light.kitchen_lights";

test("a light is switched, dimmed and followed, by keyboard", async ({ app, ui, core, page }) => {
  await core.call("light.turn_off", { entity_id: light });
  await app.open("home");
  await expect(ui.getByRole("heading", { name: "Bedroom" })).toBeVisible();
  await app.check("home");

  const tile = await find(ui, light, "Kitchen Lights");
  for (const key of ["Tab", "Tab", "Tab", "Space"]) await page.keyboard.press(key);
  await expect.poll(() => core.state(light)).toBe("on");
  await core.call("light.turn_on", { entity_id: light, brightness: 102 });
  await expect(tile).toContainText("On · 40%");

  for (const key of ["Shift+Tab", "Enter"]) await page.keyboard.press(key);
  await ui.getByRole("slider", { name: "Brightness" }).press("PageUp");
  await expect(ui.getByRole("dialog").getByRole("status")).toHaveText("On · 50%");
  await app.check("home-light");
  await page.keyboard.press("Escape");
  await expect(tile.getByRole("button")).toBeFocused();
});

test("a lock takes a second tap, and a wrong alarm code says so", async ({ app, ui, core }) => {
  await core.call("lock.lock", { entity_id: "lock.front_door" });
  await core.call("alarm_control_panel.alarm_disarm", { entity_id: "alarm_control_panel.security", code: "1234" });
  await app.open("home");
  await (await find(ui, "lock.front_door", "Front Door")).getByRole("button", { name: "Unlock Front Door" }).click();
  await expect(ui.getByRole("dialog").getByRole("status")).toHaveText("Locked");
  await ui.getByRole("dialog").getByRole("button", { name: "Unlock" }).click();
  await expect(ui.getByRole("dialog").getByRole("status")).toHaveText("Unlocked");
  await ui.getByRole("button", { name: "Close the dialog" }).click();

  app.allow(400, 422);
  const alarm = await openDialog(ui, "alarm_control_panel.security", "Security");
  await alarm.getByLabel("Code").fill("0000");
  await alarm.getByRole("button", { name: "Arm away" }).click();
  await expect(alarm.getByLabel("Code")).toHaveAccessibleDescription("That code is wrong.");
  await expect(alarm.getByLabel("Code")).toHaveValue("");
  await app.check("home-alarm");
  expect(await core.state("alarm_control_panel.security")).toBe("disarmed");
  await alarm.getByLabel("Code").fill("1");
  await expect(alarm.getByText("That code is wrong.")).toBeHidden();
});

test("the controls of the common domains reach Core", async ({ app, ui, core, page }) => {
  const press = (name) => (dialog) => dialog.getByRole("button", { name, exact: true }).click();
  const slide = (name, value) => (dialog) => dialog.getByRole("slider", { name }).fill(value);
  const choose = (name, label) => (dialog) => dialog.getByLabel(name, { exact: true }).selectOption({ label });
  // Each row is an entity, the call that prepares it, what the person does, and what Core must then hold.
  const rows = [
    ["cover.kitchen_window", "open_cover", {}, press("Close"), { state: "closed" }],
    ["climate.hvac", "set_temperature", { temperature: 21 }, press("Raise"), { temperature: 21.5 }],
    [
      "climate.ecobee",
      "set_temperature",
      { target_temp_low: 20, target_temp_high: 24 },
      (d) => d.getByLabel("Lower").first().click(),
      { target_temp_low: 19.5, target_temp_high: 24 },
    ],
    ["climate.hvac", "set_hvac_mode", { hvac_mode: "cool" }, choose("Mode", "Heat"), { state: "heat" }],
    ["fan.living_room_fan", "turn_off", {}, slide("Speed", "100"), { percentage: 100 }],
    ["media_player.living_room", "media_play", {}, press("Pause"), { state: "paused" }],
    ["media_player.living_room", "volume_set", { volume_level: 1 }, slide("Volume", "30"), { volume_level: 0.3 }],
    ["light.bed_light", "turn_on", { hs_color: [0, 100] }, press("Green"), { hs_color: [120, 100] }],
    ["input_number.target_level", "set_value", { value: 1 }, slide("Value", "5"), { state: "5.0" }],
  ];
  // An open page hears of a change a moment later, and a step would start from the old value.
  for (const [id, service, data] of rows) await core.call(`${id.split(".")[0]}.${service}`, { entity_id: id, ...data });
  await app.open("home");
  for (const [id, , , act, wanted] of rows) {
    const read = () => core.api("GET", `/states/${id}`).then(({ state, attributes }) => ({ state, ...attributes }));
    const dialog = await openDialog(ui, id, (await read()).friendly_name);
    await act(dialog);
    await expect.poll(read, id).toMatchObject(wanted);
    if (id === "climate.ecobee") await app.check("home-climate");
    await page.keyboard.press("Escape");
  }

  const camera = await openDialog(ui, "camera.demo_camera", "Demo camera");
  await expect
    .poll(() => camera.getByRole("img", { name: /^Picture/ }).evaluate((img) => img.naturalWidth))
    .toBeGreaterThan(0);
});

test("a camera's picture comes after a failure, and however slowly @standalone", async ({ app, ui, page }) => {
  app.allow(502);
  const held = [];
  await page.route(/camera_proxy/, (route) => held.push(route));
  await page.clock.install();
  await app.open("home");
  const camera = await openDialog(ui, "camera.demo_camera", "Demo camera");
  const picture = camera.getByRole("img", { name: /^Picture/ });
  const nextFetch = async () => {
    await expect.poll(() => page.clock.runFor(1000).then(() => held.length), { intervals: [50] }).toBe(1);
    return held.pop();
  };

  await (await nextFetch()).fulfill({ status: 502 });
  await expect(camera.getByText("There is no picture at the moment.")).toBeVisible();
  await (await nextFetch()).continue();
  await expect(picture).toBeVisible();

  const before = await picture.getAttribute("src");
  const slow = await nextFetch();
  for (let waits = 0; waits < 3; waits++) await page.clock.runFor(5000);
  await slow.continue();
  await expect(picture).not.toHaveAttribute("src", before);
});

test("the search finds a name with or without its accents @standalone", async ({ app, ui, core }) => {
  await core.api("POST", "/states/sensor.accented", { state: "1", attributes: { friendly_name: "Küche Entrée" } });
  await app.open("home");
  await find(ui, "entree KUCHE", "Küche Entrée");
  await ui.getByRole("searchbox").fill("entree kitchen");
  await expect(ui.getByText("No device matches")).toBeVisible();
  await find(ui, "küche", "Küche Entrée");
  await core.api("DELETE", "/states/sensor.accented");
});

test("a device whose name is markup comes, stays text, and goes", async ({ app, ui, core }) => {
  const name = '<img src=x onerror="document.title=1">';
  await app.open("home");
  await ui.getByRole("searchbox").fill("sensor.markup");
  await expect(ui.getByText("No device matches")).toBeVisible();

  await core.api("POST", "/states/sensor.markup", { state: name, attributes: { friendly_name: name, [name]: name } });
  const dialog = await openDialog(ui, "sensor.markup", name);
  await dialog.getByText("Details").click();
  await expect(dialog.getByRole("heading")).toHaveText(name);
  await expect(dialog.getByRole("status")).toHaveText(name);
  await expect(ui.locator("main img")).toHaveCount(0);

  await core.api("DELETE", "/states/sensor.markup");
  await expect(ui.getByText("No device matches")).toBeVisible();
  await expect(dialog).toBeHidden();
});

test("a viewer has no controls until the role changes", async ({ app, ui }) => {
  await app.open("home", { as: "resident" });
  await expect(ui.getByText("No devices here yet")).toBeVisible();
  const { id } = (await app.api("GET", "/auth/users")).find((user) => user.role === "guest");

  await app.api("PUT", `/auth/users/${id}`, { role: "readonly" });
  const tile = await find(ui, light, "Kitchen Lights");
  await expect(tile.getByRole("switch")).toHaveCount(0);

  await app.api("PUT", `/auth/users/${id}`, { role: "user" });
  await expect(tile.getByRole("switch")).toBeVisible();
});

test("Home says when Core is down, and catches up @ingress", async ({ app, ui, core, gateway }) => {
  app.allow(503);
  await core.call("light.turn_off", { entity_id: light });
  await app.open("home");
  const tile = await find(ui, light, "Kitchen Lights");

  await gateway.supervisor.set({ core: "down" });
  await expect(ui.getByText("Home Assistant is not answering")).toBeVisible();
  await expect(tile.getByRole("switch")).toHaveCount(0);
  await app.check("home-core-down");
  await core.call("light.turn_on", { entity_id: light });
  await gateway.supervisor.set({ core: "up" });
  await expect(tile.getByRole("switch")).toBeChecked();
  await expect(ui.getByText("Home Assistant is not answering")).toBeHidden();

  await gateway.supervisor.set({ core: "down" });
  await expect(ui.getByText("Home Assistant is not answering")).toBeVisible();
  await app.reload();
  await expect(ui.getByText("Waiting for Home Assistant")).toBeVisible();
  await gateway.supervisor.set({ core: "up" });
  await expect(ui.getByRole("heading", { name: "Bedroom" })).toBeVisible();
});

test("a lost socket resumes without reading the home again @standalone", async ({ app, ui, core, page }) => {
  let socket;
  let cut = false;
  await page.routeWebSocket(/events\/stream/, (opened) => (cut ? opened.close() : (socket = opened).connectToServer()));
  await core.call("light.turn_off", { entity_id: light });
  await app.open("home");
  const tile = await find(ui, light, "Kitchen Lights");

  const reads = [];
  page.on("request", (request) => request.url().includes("/devices") && reads.push(request.url()));
  cut = true;
  await socket.close();
  await core.call("light.turn_on", { entity_id: light });
  await expect(ui.getByText("Reconnecting…")).toBeVisible();
  cut = false;
  await expect(tile.getByRole("switch")).toBeChecked();
  expect(reads).toEqual([]);
});

test.describe("the demo", () => {
  test.use({ demo: "--entities 10000" });

  test("its link signs in, and 10,000 entities make a small page @standalone", async ({ app, ui, page }) => {
    await app.openDemo();
    await ui.getByRole("link", { name: "Home" }).click();
    await expect.poll(() => app.path).toBe("home");
    await expect(ui.getByRole("list", { name: "Devices" })).toBeVisible();
    await expect(ui.locator("[aria-busy=true]")).toHaveCount(0);

    const last = (await app.api("GET", "/devices?offset=9999")).at(-1);
    await page.keyboard.press("End");
    const lines = ui.getByRole("listitem");
    const total = await lines.first().getAttribute("aria-setsize");
    await expect(lines.last()).toHaveAttribute("aria-posinset", total);
    expect(Number(total)).toBeGreaterThan(3333);
    expect(await ui.locator("*").count()).toBeLessThan(1500);
    await find(ui, last.device_id, last.name);
  });
});
