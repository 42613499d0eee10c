// The real binary, started afresh for each test.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { binary } from "./build.js";
import { request, reservePort, startSupervisor } from "./world.js";

/** Not localhost, so the browser treats it as it would a machine on the home network. */
export const hostName = "latchkey.test";

const quickly = { intervals: [25, 50, 100], timeout: 90_000 };

export class Gateway {
  output = "";

  /** Starts "latchkey serve", or "latchkey demo" when demo is its arguments. In a setting, {url} stands for its address. */
  async start({ core, ingress, settings, demo }) {
    const port = await reservePort();
    this.url = `http://${hostName}:${port}`;
    this.isDemo = !!demo;
    this.direct = `http://127.0.0.1:${port}`;
    this.dataDir = mkdtempSync(join(tmpdir(), "latchkey-browser-"));
    this.supervisor = ingress ? await startSupervisor() : undefined;

    const place = ingress
      ? { auth_strategy: "ha-ingress", ingress_listen: "127.0.0.1:0" }
      : { ha_url: core.url, ha_token: core.tokens.owner };
    // It inherits no variable, so none can point it elsewhere.
    const env = { ...this.supervisor?.env };
    for (const [name, value] of Object.entries({ data_dir: this.dataDir, ...place, ...settings })) {
      env[`LATCHKEY_${name.toUpperCase()}`] = String(value).replaceAll("{url}", this.url);
    }
    const command = demo ? ["demo", ...demo] : ["serve"];
    this.process = spawn(binary, [...command, "--listen", `127.0.0.1:${port}`], { env: demo ? {} : env });
    this.exited = once(this.process, "exit");
    for (const stream of [this.process.stdout, this.process.stderr]) stream.on("data", (text) => (this.output += text));

    await this.printed(demo ? /Owner token/ : /msg=serving/);
    await this.supervisor?.set({ addon: await this.printed(/listening for ingress" on=(\S+)/) });
    // A test that gives its own address for Core wants to see it fail.
    if (settings.ha_url) return;
    const health = async () => (await request("GET", `${this.direct}/health`)).data.home_assistant;
    await expect.poll(health, quickly).toBe("connected");
  }

  /** Waits for output that matches, and returns the first group. */
  async printed(pattern) {
    await expect.poll(() => pattern.test(this.output) || this.process.exitCode !== null, quickly).toBe(true);
    expect(this.output).toMatch(pattern);
    return pattern.exec(this.output)[1];
  }

  setupToken() {
    return readFileSync(join(this.dataDir, "setup.token"), "utf8").trim();
  }

  async stop() {
    this.process?.kill("SIGINT");
    await this.exited;
    if (this.dataDir) rmSync(this.dataDir, { recursive: true, force: true });
  }
}
