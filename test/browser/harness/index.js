import { test as base, expect } from "@playwright/test";
import { App } from "./app.js";
import { Gateway } from "./gateway.js";
import { findCore } from "./world.js";

export { expect };
export { password } from "./app.js";

/** Each test has a new gateway and a new browser profile. All share one Core, so a test sets the states it relies on. */
export const test = base.extend({
  ingress: [false, { option: true }],
  /** Latchkey's settings, by name. */
  settings: [{}, { option: true }],
  /** Run "latchkey demo" with these arguments, as one string, in place of a gateway in front of Core. */
  demo: [undefined, { option: true }],

  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
  core: async ({}, use) => use(await findCore()),

  gateway: async ({ core, ingress, settings, demo }, use, info) => {
    const gateway = new Gateway();
    try {
      await gateway.start({ core, ingress, settings, demo: demo?.split(" ").filter(Boolean) });
      await use(gateway);
    } finally {
      await gateway.stop();
    }
    if (info.status !== info.expectedStatus) await info.attach("latchkey", { body: gateway.output });
  },

  app: async ({ gateway, core, page }, use) => {
    const app = new App({ page, gateway, core });
    await use(app);
    expect(app.faults, "errors in the browser's console").toEqual([]);
  },

  ui: async ({ app }, use) => use(app.ui),
});
