import { execSync } from "node:child_process";
import { call, line, pick, preview, publishedAddress, shown, submit } from "./harness/grant.js";
import { expect, test } from "./harness/index.js";

const kitchenLight = "light.kitchen_lights";
const search = (ui) => ui.getByRole("searchbox", { name: "Search" });
const onlyToken = async (app) => (await app.api("GET", "/api-tokens"))[0];

test("three clicks make a kitchen-only token", async ({ app, ui, core }) => {
  await core.call("light.turn_off", { entity_id: kitchenLight });
  await app.open();
  await expect(ui.getByRole("link", { name: "Node-RED" })).toBeVisible();
  await app.check("tokens-first");

  await ui.getByRole("link", { name: "Node-RED" }).click();
  await pick(ui, "Kitchen", "Control");
  await expect(preview(ui)).toContainText(
    "Can switch 3 lights and 2 switches, and open 1 blind or door in the Kitchen.",
  );
  await expect(preview(ui)).toContainText("It can see but not operate Back Door.");
  await app.check("token-new");
  await submit(ui, "Create token", "Node-RED is ready");

  await ui.getByRole("button", { name: "Copy the token" }).click();
  const wire = await app.clipboard();
  expect(wire).toBe(await shown(ui, "Token"));
  expect(await shown(ui, "Setup")).toBe(`Base URL: ${publishedAddress(app)}\nAccess Token: ${wire}`);
  await app.check("token-secret");

  expect(await call(app, wire, "light.turn_on", kitchenLight)).toBe(200);
  expect(await core.state(kitchenLight)).toBe("on");
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(403);
  expect(await call(app, wire, "lock.unlock", "lock.back_door")).toBe(403);
  expect(await onlyToken(app)).toMatchObject({ report_admin: true, grant: { control: ["area:kitchen"] } });

  await ui.getByRole("link", { name: "Done" }).click();
  await expect(ui.getByRole("main")).toContainText(/Controls Kitchen.*Used just now.*Never expires.*2 refusals/);
  await expect(ui.getByRole("img", { name: "In 14 days: 0 reads, 1 changes, 2 refusals" })).toBeVisible();
  await expect(ui.getByRole("main")).not.toContainText(wire);
});

test("the tree, labels and search each pick, and the preview flags what is guarded", async ({ app, ui }) => {
  await app.open("tokens/new?preset=custom");
  await pick(ui, "Ground", "See");
  await expect(line(ui, "Garage").getByLabel("See")).toBeChecked();
  await pick(ui, "Garage", "None");
  await ui.getByRole("button", { name: "Kitchen" }).press("Enter");
  await pick(ui, "Kitchen lights", "Control");
  await ui.getByRole("button", { name: /^Lights/ }).click();
  await expect(line(ui, "Ceiling Lights").getByLabel("See")).toBeDisabled();
  await pick(ui, "Ceiling Lights", "None");
  await expect(preview(ui)).toContainText("Can switch 2 lights in the Kitchen.");
  await app.check("token-tree");

  await ui.getByRole("radio", { name: "Labels" }).check();
  await pick(ui, "Guest", "Control");
  await expect(preview(ui)).toContainText("Can switch 1 light in the Bedroom.");
  await search(ui).fill("lock.front");
  await search(ui).press("Enter");
  await pick(ui, "Front Door", "Control");
  await expect(preview(ui)).toContainText("It can operate Front Door.");
  await search(ui).fill("script greet");
  await pick(ui, "Greet", "Control");
  await expect(preview(ui)).toContainText("It can run Greet, and so do all that they do");
  await ui.getByLabel("Expires").selectOption("In a week");
  await app.check("token-flags");
  await submit(ui, "Create token", "My app is ready");

  const { grant, expires_at } = await onlyToken(app);
  expect(grant).toEqual({
    read: ["floor:ground"],
    control: ["area:kitchen & light.*", "label:guest", "lock.front_door", "script.greet"],
    deny: ["area:garage", "light.ceiling_lights"],
  });
  expect(Math.round((Date.parse(expires_at) - Date.now()) / 86_400_000)).toBe(7);
  const wire = await shown(ui, "Token");
  expect(await call(app, wire, "lock.lock", "lock.front_door")).toBe(200);
  expect(await call(app, wire, "light.turn_on", "light.ceiling_lights")).toBe(403);
  expect(await app.tryToken(wire, "GET", "/api/states/cover.garage_door")).toBe(404);
});

test("each snippet is ready to use", async ({ app, ui }) => {
  const address = publishedAddress(app);
  async function create(name) {
    await app.open("tokens/new");
    await ui.getByRole("link", { name }).click();
    await submit(ui, "Create token", `${name} is ready`);
    return { wire: await shown(ui, "Token"), setup: await shown(ui, "Setup") };
  }

  const push = await create("Sensor push");
  const sent = execSync(`${push.setup.replace(address, app.gateway.direct)} --silent --fail --noproxy '*'`);
  expect(JSON.parse(sent)).toMatchObject({ entity_id: "sensor.push_example", state: "21.5" });
  await app.core.api("DELETE", "/states/sensor.push_example");

  const homepage = await create("Homepage");
  expect(homepage.setup).toContain(`url: ${address}\n      key: ${homepage.wire}`);
  const template = "{{ states.light|selectattr('state','equalto','on')|list|length }} / {{ states.light|list|length }}";
  expect(await app.tryToken(homepage.wire, "POST", "/api/template", { template })).toBe(200);
  expect(await app.tryToken(homepage.wire, "GET", `/api/states/${kitchenLight}`)).toBe(404);

  const agent = await create("AI agent");
  expect(JSON.parse(agent.setup).mcpServers.home).toMatchObject({
    url: `${address}/mcp`,
    headers: { Authorization: `Bearer ${agent.wire}` },
  });
  const daemon = await create("AppDaemon");
  expect(daemon.setup).toContain(`ha_url: ${address}\n      token: ${daemon.wire}`);
});

test("editing keeps what the tree cannot show", async ({ app, ui }) => {
  app.allow(422);
  const unseen = {
    read: ["sensor.*_temperature", "light.not_there_yet"],
    deny: ["label:maintenance & switch.*"],
    set: ["sensor.garden_*"],
    fire: ["ring"],
    templates: [" {{ 1 }}\n"],
  };
  const terms = {
    expires_at: "2999-01-01T10:00:30Z",
    networks: ["127.0.0.0/8"],
    schedule: [{ from: "00:00", to: "24:00" }],
    scopes: ["devices:read", "devices:write", "areas:read"],
  };
  const grant = { ...unseen, control: ["area:kitchen"] };
  const { token, wire } = await app.api("POST", "/api-tokens", { name: "Flows", grant, ...terms });
  await app.open("tokens");
  await ui.getByRole("link", { name: "Flows" }).click();
  await ui.getByRole("link", { name: "Edit" }).click();
  await pick(ui, "Kitchen", "None");
  await pick(ui, "Bedroom", "Control");

  await ui.getByRole("button", { name: "Add a rule by hand" }).click();
  await ui.getByLabel("It may").selectOption("Hear the event");
  await ui.getByLabel("What", { exact: true }).fill("call_service");
  await ui.getByRole("button", { name: "Add", exact: true }).click();
  await expect(ui.getByRole("dialog")).toContainText("own event types");
  await app.check("token-rule");
  await ui.getByLabel("What", { exact: true }).fill("tag_scanned");
  await ui.getByRole("button", { name: "Add", exact: true }).click();
  await expect(ui.getByRole("list", { name: "Rules" })).toContainText("Hear the event tag_scanned");

  await ui.getByRole("button", { name: "Edit as JSON" }).click();
  const json = ui.getByLabel("Grant", { exact: true });
  const text = await json.inputValue();
  await json.fill(text.replace('"deny"', '"denny"'));
  await ui.getByRole("button", { name: "Apply" }).click();
  await expect(ui.getByRole("dialog")).toContainText("grant.denny: there is no such field");
  await json.fill(text.replace('"ring"', '"ring", "knock"'));
  await ui.getByRole("button", { name: "Apply" }).click();
  await ui.getByRole("button", { name: "Remove: Fire the event ring" }).click();

  await ui.getByText("More limits and settings").click();
  await ui.getByLabel("Requests a minute").fill("0");
  await ui.getByRole("button", { name: "Save" }).click();
  await expect(ui.getByLabel("Requests a minute")).toHaveAttribute("aria-invalid", "true");
  await ui.getByLabel("Requests a minute").fill("600");
  await app.check("token-limits");
  await submit(ui, "Save", "Flows");

  expect(await onlyToken(app)).toEqual({
    ...token,
    rate_limit: 600,
    // The pattern would still give a sensor in the kitchen.
    grant: {
      ...unseen,
      deny: [...unseen.deny, "area:kitchen"],
      control: ["area:bedroom"],
      events: ["tag_scanned"],
      fire: ["knock"],
    },
  });
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(200);
  expect(await call(app, wire, "light.turn_on", kitchenLight)).toBe(403);
});

test("editing limits leaves the scopes on devices alone", async ({ app, ui }) => {
  const fields = { name: "Viewer", grant: { control: ["area:kitchen"] }, scopes: ["devices:read"] };
  const { token, wire } = await app.api("POST", "/api-tokens", fields);
  await app.open(`tokens/${token.key_id}?edit`);
  await ui.getByText("More limits and settings").click();
  await ui.getByLabel("areas:read").check();
  await submit(ui, "Save", "Viewer");
  expect(await app.tryToken(wire, "GET", "/api/v1/areas")).toBe(200);
  expect(await call(app, wire, "light.turn_on", kitchenLight)).toBe(403);

  await ui.getByRole("link", { name: "Edit" }).click();
  await ui.getByText("More limits and settings").click();
  await ui.getByRole("button", { name: "Add hours" }).click();
  await ui.getByLabel("Fri").uncheck();
  await ui.getByLabel("To", { exact: true }).fill("00:00");
  await ui.getByLabel("Only from these addresses").fill("192.168.1.0/24");
  await submit(ui, "Save", "Viewer");
  await expect(ui.getByRole("region", { name: "Details" })).toContainText("Mon, Tue, Wed, Thu 08:00–24:00");
  expect(await app.tryToken(wire, "GET", "/api/v1/areas")).toBe(403);
});

test("rotating and revoking end a secret", async ({ app, ui }) => {
  const name = "<img src=x onerror=alert(1)>";
  const { token, wire } = await app.api("POST", "/api-tokens", { name, grant: { read: ["area:kitchen"] } });
  const works = (secret) => app.tryToken(secret, "GET", "/api/states");
  await app.open(`tokens/${token.key_id}`);
  await ui.getByRole("button", { name: "Rotate" }).click();
  await submit(ui, "Replace", `The new secret for ${name}`);
  const next = await shown(ui, "Token");
  await ui.getByRole("button", { name: "Copy the token" }).click();
  expect(await app.clipboard()).toBe(next);
  expect([await works(wire), await works(next)]).toEqual([401, 200]);
  await app.check("token-rotated");
  await ui.getByRole("button", { name: "Done" }).click();

  await ui.getByRole("button", { name: "Revoke" }).click();
  await ui.getByRole("dialog").getByRole("button", { name: "Revoke" }).click();
  await expect(ui.getByRole("region", { name: "Details" })).toContainText("StatusRevoked");
  expect(await works(next)).toBe(401);
  await ui.getByRole("link", { name: "Back" }).click();
  await ui.getByText("1 ended token").click();
  await expect(ui.getByRole("link", { name })).toBeVisible();
});

test("a resident picks only from their tenant, and sees only their own tokens", async ({ app, ui }) => {
  await app.api("POST", "/api-tokens", { name: "The owner’s" });
  await app.api("POST", "/tenants", { name: "Flat", grant: { control: ["area:bedroom"] } });
  await app.open("tokens", { as: "resident" });
  await expect(ui.getByRole("heading", { name: "What is your first token for?" })).toBeVisible();
  const resident = (await app.api("GET", "/auth/users")).find(({ role }) => role === "guest");
  await app.api("PUT", `/tenants/flat/members/${resident.id}`, { role: "operator" });

  await ui.getByRole("link", { name: "Homepage" }).click();
  await expect(preview(ui)).toContainText("More than you can give");
  await ui.getByRole("link", { name: "Back" }).click();
  await ui.getByRole("link", { name: "Wall tablet" }).click();
  await pick(ui, "Whole home", "Control");
  await expect(preview(ui)).toContainText("Can switch 1 light in the Bedroom.");
  await expect(ui.getByRole("main")).not.toContainText(/Kitchen|zqx/i);
  await submit(ui, "Create token", "Wall tablet is ready");
  const wire = await shown(ui, "Token");
  expect(await call(app, wire, "light.turn_on", "light.bed_light")).toBe(200);
  expect(await call(app, wire, "light.turn_on", kitchenLight)).toBe(403);
});

test("the editor waits for Core @ingress", async ({ app, ui, gateway }) => {
  app.allow(503, /WebSocket/);
  await app.open("tokens/new");
  await expect(ui.getByRole("link", { name: "AppDaemon" })).toBeVisible();
  const isConnected = async () => (await app.api("GET", "/status")).home_assistant.connected;
  expect(await isConnected()).toBe(true);
  await gateway.supervisor.set({ core: "down" });
  await expect.poll(isConnected).toBe(false);
  await ui.getByRole("link", { name: "AppDaemon" }).click();
  await expect(preview(ui)).toContainText("Waiting for Home Assistant");
  await gateway.supervisor.set({ core: "up" });
  await line(ui, "Kitchen").waitFor({ timeout: 90_000 });
  await pick(ui, "Kitchen", "See");
  await expect(preview(ui)).toContainText("in the Kitchen");
});

test.describe("with 10,000 entities", () => {
  test.use({ demo: "--entities 10000" });

  test("the tree renders only what is in view @standalone", async ({ app, ui }) => {
    await app.openDemo();
    await expect(ui.getByRole("img", { name: "In 14 days" }).first()).toBeVisible();
    await app.check("tokens");
    await ui.getByRole("link", { name: "New token" }).click();
    await ui.getByRole("link", { name: "Something else" }).click();
    await pick(ui, "Kitchen", "Control");
    await expect(preview(ui)).toContainText(/switch 5\d\d lights/);
    await search(ui).fill("generated");
    await expect(ui.getByRole("listitem").first()).toHaveAttribute("aria-setsize", /^99\d\d$/);
    expect(await ui.getByRole("radiogroup").count()).toBeLessThan(60);
    await search(ui).fill("generated 9001");
    await pick(ui, "Generated 9001", "Control");
    await expect(ui.getByRole("list", { name: "Rules" })).toContainText("Control Generated 9001");
  });
});
