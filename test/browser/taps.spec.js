// A second tap never does a second thing.
import { button, field, heading } from "./harness/find.js";
import { call, pick, shown } from "./harness/grant.js";
import { find, openDialog, watchCommands } from "./harness/home.js";
import { expect, test } from "./harness/index.js";

test.use({ viewport: { width: 360, height: 740 }, hasTouch: true });

/** The page's slow timers wait between the taps, so that they are a double tap however slow this machine is. */
async function doubleTap(page, target, between = () => undefined) {
  await target.tap({ trial: true });
  const { x, y, width, height } = await target.boundingBox();
  const tap = () => page.touchscreen.tap(x + width / 2, y + height / 2);
  await page.evaluate(() => [window, ...Array.from(window.frames)].forEach((frame) => frame.holdLongTimers()));
  await tap();
  await between({ x: x + width / 2, y: y + height / 2 });
  await tap();
  await page.evaluate(() => [window, ...Array.from(window.frames)].forEach((frame) => frame.releaseLongTimers()));
}

/** Runs in the page. Timers of half a second or more that are set while it holds start only on release. */
function holdableTimers() {
  const set = window.setTimeout.bind(window);
  let [released, release] = [Promise.resolve(), undefined];
  window.holdLongTimers = () => (released = new Promise((done) => (release = done)));
  window.releaseLongTimers = () => release();
  const cleared = new Set();
  const clear = window.clearTimeout.bind(window);
  window.clearTimeout = (id) => (cleared.add(id), clear(id));
  window.setTimeout = (work, ms) => {
    if (!(ms >= 500)) return set(work, ms);
    const id = set(() => released.then(() => cleared.has(id) || work()), ms);
    return id;
  };
}

test.beforeEach(({ page }) => page.addInitScript(holdableTimers));

const covers = async (target, { x, y }) => {
  const box = await target.boundingBox();
  return x > box.x && x < box.x + box.width && y > box.y && y < box.y + box.height;
};

test("a sheet that opens under the finger does not unlock the door", async ({ app, ui, core, page }) => {
  await core.call("lock.lock", { entity_id: "lock.front_door" });
  const sent = watchCommands(page);
  await app.open("home");
  const inSheet = button(ui.getByRole("dialog"), "Unlock");
  const onTile = button(await find(ui, "lock.front_door", "Front Door"), "Unlock Front Door");

  // The page is pushed down until the tile's Unlock is where the sheet's will come, as scrolling a long home would.
  await onTile.tap();
  const [sheet, tile] = [await inSheet.boundingBox(), await onTile.boundingBox()];
  await page.keyboard.press("Escape");
  const gap = sheet.y + sheet.height / 2 - (tile.y + tile.height / 2);
  await ui.getByRole("main").evaluate((main, px) => (main.style.marginTop = `${px}px`), gap);

  await doubleTap(page, onTile, (spot) => expect.poll(() => covers(inSheet, spot)).toBe(true));
  await expect(ui.getByRole("dialog").getByRole("status")).toHaveText("Locked");
  expect(sent).toEqual([]);
  await inSheet.tap();
  await expect.poll(() => core.state("lock.front_door")).toBe("unlocked");
});

test("a control that changes under the finger acts once, and a stepper twice", async ({ app, ui, core, page }) => {
  await core.call("cover.close_cover", { entity_id: "cover.kitchen_window" });
  await core.call("script.turn_off", { entity_id: "script.slow" });
  await core.call("light.turn_off", { entity_id: "light.bed_light" });
  await core.call("climate.set_temperature", { entity_id: "climate.hvac", temperature: 21 });
  const sent = watchCommands(page);
  await app.open("home");

  const blind = await find(ui, "cover.kitchen_window", "Kitchen Window");
  await doubleTap(page, button(blind, "Open Kitchen Window"), () => button(blind, "Close Kitchen Window").waitFor());
  const script = await find(ui, "script.slow", "Slow");
  await doubleTap(page, button(script, "Run Slow"), () => button(script, "Stop Slow").waitFor());
  await doubleTap(page, (await find(ui, "light.bed_light", "Bed Light")).getByRole("switch"));
  await expect.poll(() => core.state("light.bed_light")).toBe("on");
  expect(sent).toEqual([{ state: "open" }, { state: "on" }, { state: "on" }]);
  expect([await core.state("cover.kitchen_window"), await core.state("script.slow")]).toEqual(["open", "on"]);

  const sheet = await openDialog(ui, "cover.kitchen_window", "Kitchen Window");
  const before = await button(sheet, "Close").boundingBox();
  await doubleTap(page, button(sheet, "Close"), () => expect(sheet.getByRole("status")).toHaveText("Closed"));
  expect(await button(sheet, "Close").boundingBox()).toEqual(before);
  expect(sent.slice(3)).toEqual([{ state: "closed" }]);
  await page.keyboard.press("Escape");

  const thermostat = await openDialog(ui, "climate.hvac", "Hvac");
  await doubleTap(page, button(thermostat, "Raise"));
  await expect.poll(async () => (await core.api("GET", "/states/climate.hvac")).attributes.temperature).toBe(22);
});

test("the refusal that slides up is not allowed too", async ({ app, ui, page }) => {
  const { token, wire } = await app.api("POST", "/api-tokens", { name: "Flows", grant: { control: ["area:kitchen"] } });
  for (const [path, first, second] of [
    ["refusals", "fan.living_room_fan", "fan.ceiling_fan"],
    [`tokens/${token.key_id}`, "fan.ceiling_fan", "fan.percentage_full_fan"],
  ]) {
    for (const id of [first, second]) expect(await call(app, wire, "fan.turn_on", id)).toBe(403);
    await app.open(path);
    const allows = ui.getByRole("button", { name: /^Allow it to/ });
    await expect(allows).toHaveCount(2);
    await doubleTap(page, allows.first(), () => expect(allows).toHaveCount(1));
    await allows.tap({ trial: true });
    expect([await call(app, wire, "fan.turn_on", first), await call(app, wire, "fan.turn_on", second)]).toEqual([
      200, 403,
    ]);
  }
});

test("the invitation that slides up is not withdrawn too", async ({ app, ui, page }) => {
  await app.api("POST", "/tenants", { name: "Attic" });
  for (const role of ["viewer", "operator"]) await app.api("POST", "/tenants/attic/invitations", { role });
  await app.open("people/tenants/attic");
  await expect(ui.locator(".state.loading")).toHaveCount(0);
  const withdraws = ui.getByRole("button", { name: /^Withdraw/ });
  await doubleTap(page, withdraws.first(), () => expect(withdraws).toHaveCount(1));
  await withdraws.tap({ trial: true });
  expect(await app.api("GET", "/tenants/attic/invitations")).toHaveLength(1);
});

test("the secret that comes under the finger is not dismissed", async ({ app, ui, page }) => {
  await app.open("people/webhooks");
  await button(ui, "Add webhook").tap();
  await field(ui, "Name").fill("Doorbell");
  const done = button(ui, "Done");
  await doubleTap(page, button(ui, "Add"), (spot) => expect.poll(() => covers(done, spot)).toBe(true));
  await done.tap({ trial: true });
  expect(await app.api("GET", "/webhook-ids")).toHaveLength(1);
});

test("what is on its way cannot be cancelled, and its secret is shown", async ({ app, ui, page }) => {
  const held = [];
  await page.route(/api-tokens(\/\w+\/rotate)?$/, (route) =>
    route.request().method() === "POST" ? held.push(route) : route.continue(),
  );
  const answer = async () => {
    await expect(ui.getByText("cannot be taken back")).toBeVisible();
    await expect.poll(() => held.length).toBe(1);
    await held.pop().continue();
  };
  const works = async () => app.tryToken(await shown(ui, "Token"), "GET", "/api/states");

  await app.open("tokens/new?preset=custom");
  await pick(ui, "Kitchen", "See");
  await button(ui, "Create token").tap();
  await ui.getByRole("link", { name: "Cancel" }).tap();
  await answer();
  await expect(heading(ui, "My app is ready")).toBeVisible();
  expect(await works()).toBe(200);

  await ui.getByRole("link", { name: "Done" }).tap();
  await ui.getByRole("link", { name: "My app" }).tap();
  await button(ui, "Rotate").tap();
  await button(ui, "Replace").tap();
  await button(ui, "Cancel").tap();
  await button(ui, "Close the dialog").tap();
  for (let presses = 0; presses < 3; presses++) await page.keyboard.press("Escape");
  await app.back();
  await answer();
  expect(await works()).toBe(200);
});
