// Steps on Home.
import { expect } from "@playwright/test";

/** Searches for a device, since only the tiles in view exist, and returns its tile. */
export async function find(ui, id, name) {
  await ui.getByRole("searchbox").fill(id);
  const tile = ui.getByRole("group", { name, exact: true }).first();
  await expect(tile).toBeVisible();
  return tile;
}

export async function openDialog(ui, id, name) {
  await (await find(ui, id, name)).getByRole("button").first().click();
  return ui.getByRole("dialog", { name });
}

/** Collects the bodies of the requests that set a device's state. */
export function watchCommands(page) {
  const sent = [];
  page.on("request", (request) => request.method() === "PATCH" && sent.push(request.postDataJSON()));
  return sent;
}
