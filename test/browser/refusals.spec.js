import { call } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";

const allow = (ui, deed) => ui.getByRole("button", { name: `Allow it to ${deed}` });

test("one click allows exactly what was refused", async ({ app, ui, page }) => {
  const grant = { control: ["area:kitchen"], deny: ["camera.*"] };
  const { token, wire } = await app.api("POST", "/api-tokens", { name: "Flows", grant });
  await app.open("refusals");
  await expect(ui.getByText("Nothing is being refused")).toBeVisible();
  await app.check("refusals-none");

  const template = "{{ '<img src=x onerror=alert(1)>' }} {{ state_translated('sun.sun') }}";
  const tries = {
    "control Bed Light": () => call(app, wire, "light.turn_on", "light.bed_light"),
    "call notify.household": () => app.tryToken(wire, "POST", "/api/services/notify/household", { message: "Hello" }),
    "fire the event ring": () => app.tryToken(wire, "POST", "/api/events/ring", {}),
    "render this template": () => app.tryToken(wire, "POST", "/api/template", { template }),
  };
  const unlock = () => call(app, wire, "lock.lock", "lock.front_door");
  for (const attempt of [...Object.values(tries), tries["control Bed Light"], unlock])
    expect(await attempt()).toBe(attempt === tries["render this template"] ? 400 : 403);
  expect(await app.tryToken(wire, "GET", "/api/states/camera.demo_camera")).toBe(404);
  const card = ui.getByRole("region", { name: "Flows" });
  await expect(card).toContainText("A Never rule leaves it out.");
  await expect(card).toContainText(/Tried to control Bed Light.*2 times/);
  await expect(card).toContainText(template);
  await expect(card.getByRole("button", { name: /^Allow/ })).toHaveCount(5);
  await app.check("refusals");

  for (const [deed, attempt] of Object.entries(tries)) {
    await allow(ui, deed).click();
    await expect(allow(ui, deed)).toHaveCount(0);
    expect(await attempt(), deed).toBe(200);
  }
  await allow(ui, "control Front Door").click();
  await expect(ui.getByRole("dialog")).toContainText("This is guarded");
  await page.keyboard.press("Escape");
  expect(await unlock()).toBe(403);
  await allow(ui, "control Front Door").click();
  await ui.getByRole("dialog").getByRole("button", { name: "Allow" }).click();
  await expect(card.getByRole("button", { name: /^Allow/ })).toHaveCount(0);
  expect(await unlock()).toBe(200);

  expect((await app.api("GET", `/api-tokens/${token.key_id}`)).grant).toEqual({
    control: ["area:kitchen", "light.bed_light", "lock.front_door"],
    deny: ["camera.*"],
    services: ["notify.household"],
    fire: ["ring"],
    templates: [template],
  });
});

for (const screen of ["Refusals", "the token's page"]) {
  test(`on ${screen}, Allow gives all that was lacking or says why not, and can be undone`, async ({ app, ui }) => {
    const { token, wire } = await app.api("POST", "/api-tokens", { name: "Flows", grant: { read: ["sun.sun"] } });
    const path = `/api-tokens/${token.key_id}`;
    const room = () => app.tryToken(wire, "POST", "/api/services/light/turn_off", { area_id: "bedroom" });
    const group = () => call(app, wire, "light.turn_off", "light.kitchen_group");
    const snapshot = () => call(app, wire, "camera.snapshot", "camera.demo_camera");
    expect([await room(), await group(), await snapshot()]).toEqual([403, 403, 403]);
    await app.open(screen === "Refusals" ? "refusals" : `tokens/${token.key_id}`);

    const hopeless = ui.locator(".row", { hasText: "camera.snapshot" });
    await expect(hopeless).toContainText("It cannot be allowed from here. camera.snapshot can reach past a grant");
    await expect(hopeless.getByRole("button", { name: /^Allow/ })).toHaveCount(0);
    await allow(ui, "control the lights in Bedroom").click();
    await expect(ui.getByText("Flows may now control the lights in Bedroom.")).toBeVisible();
    expect(await room()).toBe(200);
    await app.check("refusals-allowed");
    await ui.getByRole("button", { name: /^Allow it to .*Ceiling Lights/ }).click();
    await expect.poll(group).toBe(200);

    await ui.getByRole("button", { name: "Undo letting it control the lights in Bedroom" }).click();
    await expect(allow(ui, "control the lights in Bedroom")).toBeVisible();
    expect([await room(), await group()]).toEqual([403, 200]);

    await hopeless.getByRole("button", { name: /^Dismiss/ }).click();
    await expect(hopeless).toHaveCount(0);
    await app.api("PATCH", path, { grant: { control: ["light.*"] } });
    await expect(allow(ui, "control the lights in Bedroom")).toHaveCount(0);
  });
}

test("the policy says whether a token can, and why", async ({ app, ui }) => {
  const grant = { control: ["area:kitchen", "group.mixed"] };
  const { token, wire } = await app.api("POST", "/api-tokens", { name: "Tablet", grant });
  await app.api("POST", "/api-tokens", { name: "Empty" });
  await app.open("refusals");
  const answer = ui.getByRole("list", { name: "Answer" });
  const ask = (text) => ui.getByRole("searchbox").fill(text);

  await ask("lights kitchen");
  await ui.getByRole("button", { name: "light.kitchen_lights" }).click();
  await expect(answer).toContainText("Cannot see Kitchen Lights.");
  await ui.getByLabel("Token", { exact: true }).selectOption("Tablet");
  await expect(answer).toContainText("Can control it. The token's grant has “Kitchen”.");
  expect(await call(app, wire, "light.turn_on", "light.kitchen_lights")).toBe(200);
  await ask("group.mixed");
  await expect(answer).toContainText(/Cannot control it. It is a group. .* its member “Zqxmarker/);
  expect(await call(app, wire, "homeassistant.turn_on", "group.mixed")).toBe(403);

  await app.open(`tokens/${token.key_id}`);
  await ask("lock.back_door");
  await expect(answer).toContainText("Cannot control it. It is guarded");
  await expect(ui.getByRole("region", { name: "Refused" })).toContainText(/Tried to control .*Zqxmarker/);
  await app.check("token");
  expect(await call(app, wire, "lock.unlock", "lock.back_door")).toBe(403);
});
