import { expect, test } from "./harness/index.js";

const light = "light.kitchen_lights";
const grant = { control: [light, "lock.front_door"], read: ["sensor.outside_temperature"] };
const inSeconds = (seconds) => new Date(Date.now() + seconds * 1000).toISOString();
const title = (page) => page.getByRole("heading", { level: 1 });

// A guest comes to the published port, also where the host uses the sidebar.
async function openPass({ app, page, gateway }, terms) {
  const made = await app.api("POST", "/api-tokens", {
    name: "Weekend guests",
    preset: "guest",
    grant,
    expires_at: inSeconds(86_400),
    ...terms,
  });
  await page.goto(`${gateway.url}/pass#${made.wire}`);
  return made;
}

test("a pass opens its devices with no account, until it is revoked", async ({ app, page, gateway, core, browser }) => {
  await core.call("light.turn_off", { entity_id: light });
  const { token, wire } = await openPass({ app, page, gateway });
  await expect(page.getByText(/Weekend guests · until/)).toBeVisible();
  await expect(page.getByRole("group")).toHaveCount(3);
  await page.getByRole("switch", { name: "Kitchen Lights" }).click();
  await expect.poll(() => core.state(light)).toBe("on");
  await app.check("pass");

  expect(JSON.stringify(await page.context().storageState())).not.toContain(wire.split(".")[1]);
  // A bookmark keeps only the address, and may be opened in another browser.
  const other = await browser.newPage();
  await other.goto(page.url());
  await expect(other.getByRole("switch")).toBeChecked();
  await other.close();
  await page.reload();
  await expect(page.getByRole("switch")).toBeChecked();

  await app.api("PATCH", `/api-tokens/${token.key_id}`, { grant: { control: [light, "light.bed_light"] } });
  await expect(page.getByRole("switch")).toHaveCount(2);
  await expect(page.getByRole("group")).toHaveCount(2);

  app.allow(401);
  await app.api("DELETE", `/api-tokens/${token.key_id}`);
  await expect(title(page)).toHaveText("This pass is no longer active");
});

test("an early pass waits, opens by itself, and ends kindly @standalone", async ({ app, page, gateway }) => {
  app.allow(401, 403);
  await page.clock.install();
  const { token } = await openPass({ app, page, gateway }, { not_before: inSeconds(7200) });
  await expect(title(page)).toHaveText("You are a little early");
  await expect(page.getByText("Your pass starts in 2 hours")).toBeVisible();
  await app.check("pass-early");

  await app.api("PATCH", `/api-tokens/${token.key_id}`, { not_before: null });
  await page.clock.fastForward("06:00");
  await expect(page.getByRole("switch")).toBeVisible();

  await app.api("PATCH", `/api-tokens/${token.key_id}`, { expires_at: inSeconds(4) });
  await expect(title(page)).toHaveText("Your pass has ended");
  await app.check("pass-ended");
});

test("a pass that does not open says why @standalone", async ({ app, page, gateway }) => {
  app.allow(401, 403);
  const day = new Date(Date.now() + 3 * 86_400_000).toLocaleDateString("en", { weekday: "short" }).toLowerCase();
  await openPass({ app, page, gateway }, { schedule: [{ days: [day], from: "09:00", to: "12:00" }] });
  await expect(title(page)).toHaveText("Your pass does not work right now");
  await expect(page.getByText(/^[A-Z][a-z]{2}, 09:00 to 12:00$/)).toBeVisible();
  await app.check("pass-off-schedule");

  await openPass({ app, page, gateway }, { networks: ["192.0.2.0/24"] });
  await expect(title(page)).toHaveText("Join the home’s Wi-Fi");
  await page.goto(`${gateway.url}/pass#lk_00000000.${"0".repeat(32)}`);
  await expect(title(page)).toHaveText("This pass is not known here");
  await page.goto(`${gateway.url}/pass#lk_0000`);
  await expect(title(page)).toHaveText("This link is not complete");
});

test("a host who tries a pass sees only what it gives @standalone", async ({ app, page, gateway }) => {
  await app.open("profile");
  await openPass({ app, page, gateway });
  await expect(page.getByRole("group")).toHaveCount(3);
  await page.goto(`${gateway.url}/home`);
  await expect(page.getByRole("heading", { name: "Bedroom" })).toBeVisible();
});
