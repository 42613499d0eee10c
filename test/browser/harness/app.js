import { join } from "node:path";
import { expect } from "@playwright/test";
import axe from "axe-core";
import { hostName } from "./gateway.js";
import { request } from "./world.js";

/** The password of every account that the harness makes. */
export const password = "correct horse battery";

const desktop = { width: 1200, height: 800 };
const phone = { width: 360, height: 740 };

/** The panel in one browser page. */
export class App {
  #allowed = [];
  #faults = [];
  #owner;

  constructor({ page, gateway, core }) {
    Object.assign(this, { page, gateway, core });
    /** Where to look for elements: the page, or Home Assistant's frame in it. */
    this.ui = gateway.supervisor ? page.frameLocator("#panel") : page;
    /** The address of the app's root, with a final slash. */
    this.root = gateway.supervisor?.root ?? `${gateway.url}/`;
    this.watch(page);
  }

  /** The frame that the app runs in, for evaluate and url. */
  get frame() {
    return this.page.mainFrame().childFrames()[0] ?? this.page.mainFrame();
  }

  /** What the address bar would show, relative to the app's root. */
  get path() {
    return this.frame.url().replace(this.root, "");
  }

  /** Makes a page's errors fail the test. Chromium logs a breach of the CSP, and every failed request, as one. */
  watch(page) {
    page.on("pageerror", (error) => this.#faults.push(error.stack ?? error.message));
    page.on("console", (message) => {
      if (message.type() === "error") this.#faults.push(`${message.text()} (${message.location().url})`);
    });
    return page;
  }

  /** Expects errors in the console: replies with these statuses, or texts that match. */
  allow(...expected) {
    this.#allowed.push(...expected.map((it) => (typeof it === "number" ? new RegExp(`(status of|code:) ${it}`) : it)));
    // Chromium has other words for a 401 to a socket.
    if (expected.includes(401)) this.#allowed.push(/WebSocket connection.*HTTP Authentication failed/);
  }

  get faults() {
    return this.#faults.filter((fault) => !this.#allowed.some((pattern) => pattern.test(fault)));
  }

  #post(path, body) {
    return request("POST", `${this.gateway.direct}/api/v1${path}`, { body });
  }

  /** Standalone, the owner is a local admin. Under ingress it is Home Assistant's owner. */
  #signInOwner() {
    this.#owner ??= this.gateway.supervisor
      ? this.#post("/auth/login", { ha_token: this.core.tokens.owner })
      : this.#post("/setup/complete", { token: this.gateway.setupToken(), username: "owner", password });
    return this.#owner;
  }

  /** Calls a route under /api/v1 as the owner, outside the browser, and returns the body. */
  async api(method, path, body) {
    const { gateway } = this;
    const token = gateway.isDemo
      ? await gateway.printed(/Owner token: +(\S+)/)
      : (await this.#signInOwner()).data.token;
    return (await request(method, `${this.gateway.direct}/api/v1${path}`, { token, body })).data;
  }

  /** Calls any route on the published port with a token, and returns the status. */
  async tryToken(token, method, path, body) {
    const headers = { Authorization: `Bearer ${token}` };
    return (await fetch(this.gateway.direct + path, { method, headers, body: body && JSON.stringify(body) })).status;
  }

  /**
   * Opens a page as "owner", as "resident" (an ordinary user of Home Assistant, here a guest), or as nobody (null).
   * Standalone, it may also be the username of an account that has the harness's password.
   */
  async open(path = "", { as = "owner" } = {}) {
    const { supervisor } = this.gateway;
    if (supervisor) {
      await this.page.goto(`${supervisor.panels[as]}&${new URLSearchParams({ page: path })}`);
      return;
    }
    await this.page.goto("about:blank");
    await this.page.context().clearCookies();
    if (as) {
      const owner = await this.#signInOwner();
      const proof = as === "resident" ? { ha_token: this.core.tokens.resident } : { username: as, password };
      const { headers } = as === "owner" ? owner : await this.#post("/auth/login", proof);
      const cookies = headers.getSetCookie().map((line) => {
        const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
        return { name, value, domain: hostName, path: "/", httpOnly: line.includes("HttpOnly"), sameSite: "Lax" };
      });
      await this.page.context().addCookies(cookies);
    }
    await this.page.goto(this.root + path);
  }

  /** Follows the link that "latchkey demo" printed, and then opens a page. */
  async openDemo(path) {
    const { gateway, page } = this;
    await page.goto((await gateway.printed(/signed in: (\S+)/)).replace(gateway.direct, gateway.url));
    await page.waitForURL(`${this.root}tokens`);
    if (path) await page.goto(this.root + path);
  }

  /** Delays each reply to the page by so many milliseconds. */
  async slowDown(latency) {
    const session = await this.page.context().newCDPSession(this.page);
    await session.send("Network.enable");
    const unlimited = { offline: false, downloadThroughput: -1, uploadThroughput: -1 };
    await session.send("Network.emulateNetworkConditions", { latency, ...unlimited });
  }

  /** Goes back, as the phone's button does. */
  back() {
    return this.frame.evaluate(() => history.back());
  }

  /** Reloads the app's own frame. */
  async reload() {
    const navigated = this.page.waitForEvent("framenavigated");
    // A reload inside the call could end the page before the call has returned.
    await this.frame.evaluate(() => void setTimeout(() => location.reload()));
    await navigated;
  }

  /** Reads the clipboard as a person would, by pasting: plain HTTP has no API for it. */
  async clipboard() {
    const other = await this.page.context().newPage();
    await other.setContent("<textarea autofocus></textarea>");
    await other.locator("textarea").press("ControlOrMeta+v");
    const text = await other.locator("textarea").inputValue();
    await other.close();
    return text;
  }

  /**
   * Checks what is shown: axe finds no serious fault, light on a desktop or dark on a phone, and nothing is wider
   * than the phone. With SHOTS=dir it also saves each theme at each size there.
   */
  async check(name, page = this.page) {
    const frame = page === this.page ? this.frame : page.mainFrame();
    const before = page.viewportSize();
    await expect(frame.locator(".state.loading")).toHaveCount(0);
    if (!(await frame.evaluate(() => "axe" in window))) await frame.evaluate(axe.source);

    for (const [theme, size, audited] of [
      ["light", desktop, true],
      ["dark", desktop, false],
      ["light", phone, false],
      ["dark", phone, true],
    ]) {
      if (!audited && !process.env.SHOTS) continue;
      const look = `${name}-${size === phone ? "phone" : "desktop"}-${theme}`;
      await page.emulateMedia({ colorScheme: theme });
      await page.setViewportSize(size);
      await expect(frame.locator("html")).toHaveAttribute("data-theme", theme);
      await frame.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      if (process.env.SHOTS) await page.screenshot({ path: join(process.env.SHOTS, `${look}.png`) });
      if (audited) expect.soft(await frame.evaluate(audit), look).toEqual([]);
    }
    await page.emulateMedia({ colorScheme: "light" });
    await page.setViewportSize(before);
  }
}

/** Runs in the page. */
async function audit() {
  const { violations } = await window.axe.run({ resultTypes: ["violations"], iframes: false, preload: false });
  const faults = violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 200)}\n${node.failureSummary}`));
  for (const box of [document.documentElement, ...document.querySelectorAll("dialog[open]")]) {
    if (box.scrollWidth > box.clientWidth) faults.push(`${box.localName} is ${box.scrollWidth} px wide`);
  }
  return faults;
}
