// Steps in the grant editor, and on the page that shows a secret.
import { expect } from "@playwright/test";
import jsQR from "jsqr";
import { PNG } from "pngjs";

export const line = (ui, name) => ui.getByRole("radiogroup", { name, exact: true });

export const pick = (ui, name, level) => line(ui, name).getByLabel(level).click();

export const preview = (ui) => ui.getByRole("region", { name: "Preview" });

/** The text that is shown under a label, such as "Token" or "Link". */
export const shown = (ui, name) => ui.getByRole("group", { name, exact: true }).locator("code").first().innerText();

/** Decodes the QR code from its pixels, as a camera would. */
export async function scan(ui) {
  const { data, width, height } = PNG.sync.read(await ui.getByRole("img", { name: "QR code" }).screenshot());
  return jsQR(new Uint8ClampedArray(data), width, height, { inversionAttempts: "dontInvert" })?.data;
}

/** Returns the status of a service call that is made with a token. */
export function call(app, token, service, id) {
  return app.tryToken(token, "POST", `/api/services/${service.replace(".", "/")}`, { entity_id: id });
}

/** Where clients reach Latchkey: on the published port of the host that the browser used. */
export function publishedAddress({ gateway }) {
  return gateway.supervisor ? gateway.direct : gateway.url;
}

/** Presses a button, and waits for the heading of what follows. */
export async function submit(ui, button, heading) {
  await ui.getByRole("button", { name: button, exact: true }).click();
  await expect(ui.getByRole("heading", { name: heading, exact: true })).toBeVisible();
}
