import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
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

/** Has the server remember a time ten minutes ahead, as after a start under such a clock. */
function rememberALaterTime(dataDir) {
  const statement = "UPDATE clock SET seen = seen + 600 * 1000000, epoch = epoch + 1";
  const run = "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.execute(sys.argv[2]); db.commit()";
  execFileSync("python3", ["-c", run, join(dataDir, "latchkey.db"), statement]);
  writeFileSync(join(dataDir, "serve.bell"), "a change");
}

test("Status doubts a clock that is behind, until the owner says that it is right", async ({ app, ui, gateway }) => {
  const machine = ui.getByRole("region", { name: "This machine" });
  await app.open("status");
  await expect(ui.getByText("Connected", { exact: true })).toBeVisible();
  await expect(machine).toBeHidden();
  rememberALaterTime(gateway.dataDir);
  await expect(machine).toContainText("10 minutes behind");
  await app.check("status-clock");
  await machine.getByRole("button", { name: "It is right" }).click();
  await ui.getByRole("button", { name: "The clock is right" }).click();
  await expect(machine).toBeHidden();
});
