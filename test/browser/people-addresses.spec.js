import { button, field, heading } from "./harness/find.js";
import { expect, password, test } from "./harness/index.js";
import * as services from "./harness/services.js";

const settings = { local_accounts: true, registration: "invitation", public_url: "{url}" };
const plain = test.extend({ settings });
const withMail = test.extend({
  mailbox: services.mailbox,
  settings: ({ mailbox }, use) => use({ ...mailbox.settings, ...settings }),
});

const email = "cousin@home.example";

async function setAddress({ ui, gateway }, opener, address) {
  await button(ui, opener).click();
  await field(ui.getByRole("dialog"), "Email").fill(address);
  // A user of Home Assistant has no password.
  if (!gateway.supervisor) await field(ui, "Your password").fill(password);
  await button(ui, "Save").click();
  await expect(ui.getByRole("dialog")).toBeHidden();
}

withMail("the profile adds, verifies and changes an address", async ({ app, ui, mailbox }) => {
  const you = ui.getByRole("region", { name: "You", exact: true });
  for (const [opener, address] of [
    ["Add an address", "first@home.example"],
    ["Change address", "second@home.example"],
  ]) {
    await app.open("profile");
    await setAddress(app, opener, address);
    await expect(you).toContainText(`Your address becomes ${address}`);
    await app.check("profile-address");
    await app.open(`verify${new URL(await mailbox.linkTo("verify")).hash}`);
    await button(ui, "Confirm").click();
    await expect(heading(ui, "Address confirmed")).toBeVisible();
    await app.open("profile");
    await expect(you).toContainText(new RegExp(`${address}\\s*Verified`));
  }
});

plain("with no mail server, the profile takes an address and an admin verifies it", async ({ app, ui }) => {
  await app.open("profile");
  await setAddress(app, "Add an address", email);
  await expect(ui.getByText("only an admin can verify")).toBeVisible();
  await app.open("people/users");
  await ui.locator(".row", { hasText: email }).getByRole("button").click();
  await ui.getByLabel("This address is verified").check();
  await app.check("user-verified");
  await button(ui, "Save").click();
  await expect(ui.getByRole("dialog")).toBeHidden();
  expect(await app.api("GET", "/auth/profile")).toMatchObject({ email, email_verified: true });
});

for (const [name, variant] of Object.entries({ "no mail server": plain, "a mail server": withMail })) {
  variant(`with ${name}, the join form joins an account that is there @standalone`, async ({ app, ui }) => {
    app.allow(409);
    await app.api("POST", "/auth/users", { email, password, role: "guest" });
    await app.api("POST", "/tenants", { name: "Attic", grant: { read: ["light.bed_light"] } });
    const { token } = await app.api("POST", "/tenants/attic/invitations", { role: "viewer" });
    await app.open(`invitation#${token}`, { as: null });
    await field(ui, "Email").fill(email);
    if (variant === plain) {
      app.allow(401);
      await field(ui, "Password").fill("another long password");
      await button(ui, "Make an account and join").click();
      await expect(ui.getByRole("alert")).toContainText("has an account already, with another password");
    }
    await field(ui, "Password").fill(password);
    await button(ui, "Make an account and join").click();
    await expect(ui.getByText("You had an account already. It has joined Attic.")).toBeVisible();
    await expect(ui.getByText("Bed Light").first()).toBeVisible();
  });
}

plain("a reset link names its account, and a dead one says so at once", async ({ app, ui }) => {
  app.allow(400);
  await app.api("POST", "/auth/users", { username: "cousin", display_name: "Guest", password, role: "guest" });
  const { token } = await app.api("POST", "/auth/users/cousin/reset-link");
  await app.open(`reset#${token}`);
  await expect(ui.getByText("For the account cousin (Guest).")).toBeVisible();
  await app.check("reset-named");
  await app.api("POST", "/auth/users/cousin/reset-link");
  await app.reload();
  await expect(heading(ui, "This link no longer works")).toBeVisible();
});
