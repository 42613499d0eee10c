import { expect, test } from "./harness/index.js";

test("Status says what Core fails to give, until it does", async ({ app, ui, core }) => {
  const missing = ui.getByRole("region", { name: "What is missing" });
  await app.open("status");
  await expect(ui.getByText("Connected", { exact: true })).toBeVisible();
  await expect(missing).toBeHidden();
  try {
    await core.call("awkward.spoil_services", { spoilt: true });
    await expect(missing).toContainText("Home Assistant fails to list its services");
    await app.check("status-missing");
  } finally {
    await core.call("awkward.spoil_services", { spoilt: false });
  }
  await expect(missing).toBeHidden();
});

const misdirected = test.extend({ settings: ({ core }, use) => use({ ha_url: `${core.url}/elsewhere` }) });

misdirected("Status says what to try when Core does not answer @standalone", async ({ app, ui }) => {
  app.allow(503);
  await app.open("status");
  await expect(ui.getByText("Not connected", { exact: true })).toBeVisible();
  await expect(ui.getByRole("region", { name: "Why it is not connected" })).toContainText("with no path");
  await app.check("status-problem");
});
