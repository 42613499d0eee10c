// A real mail server and a real identity provider, each for one test.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect } from "@playwright/test";
import { request, reservePort } from "./world.js";

const root = join(import.meta.dirname, "../../..");
const script = (name, ...args) => execFileSync("bash", [join(root, "scripts", name), ...args], { encoding: "utf8" });

/** A fixture. Its settings point Latchkey at it, and linkTo waits for a mail and returns the link in it. */
// eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern.
export async function mailbox({}, use) {
  const [smtp, web] = [await reservePort(), await reservePort()];
  const flags = ["--disable-version-check", "--smtp-disable-rdns", "--listen", `127.0.0.1:${web}`];
  const mailpit = spawn(script("install-mailpit.sh").trim(), [...flags, "--smtp", `127.0.0.1:${smtp}`], { env: {} });
  const get = async (path) => (await request("GET", `http://127.0.0.1:${web}/api/v1${path}`)).data;
  try {
    await expect(() => get("/messages")).toPass();
    await use({
      settings: { smtp_host: "127.0.0.1", smtp_port: smtp, smtp_security: "none", smtp_from: "keys@home.example" },
      async linkTo(page) {
        let link;
        await expect(async () => {
          [link] = new RegExp(`http\\S+/${page}#\\S+`).exec((await get("/message/latest")).Text);
        }).toPass();
        return link;
      },
    });
  } finally {
    mailpit.kill();
  }
}

/** A fixture. See test/identity/oidc/provider.js for what put takes. */
// eslint-disable-next-line no-empty-pattern -- As above.
export async function identityProvider({}, use) {
  script("install-clients.sh", "test/identity/oidc");
  const provider = spawn(process.execPath, ["provider.js"], { cwd: join(root, "test/identity/oidc") });
  try {
    let output = "";
    while (!/^http\S+\n/m.test(output)) output += (await once(provider.stdout, "data"))[0];
    const [issuer] = /^http\S+/m.exec(output);
    await use({ issuer, put: (path, body) => request("PUT", `${issuer}/test/${path}`, { body }) });
  } finally {
    provider.kill();
  }
}
