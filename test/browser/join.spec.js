import { button, field, heading, signIn } from "./harness/find.js";
import { expect, password, test } from "./harness/index.js";
import * as services from "./harness/services.js";

const withMail = test.extend({
  mailbox: services.mailbox,
  settings: ({ mailbox }, use) =>
    use({ ...mailbox.settings, public_url: "{url}", registration: "open", require_email_verification: true }),
});

withMail(
  "registering, confirming the address and resetting the password @standalone",
  async ({ app, ui, page, mailbox }) => {
    const email = "newcomer@home.example";
    await app.api("GET", "/auth/whoami");
    await app.open("register", { as: null });
    await field(ui, "Email").fill(email);
    await field(ui, "Password").fill(password);
    await app.check("register");
    await button(ui, "Make an account").click();
    await expect(ui.getByText("One more step")).toBeVisible();

    await page.goto(await mailbox.linkTo("verify"));
    await expect(button(ui, "Confirm")).toBeVisible();
    await app.check("verify");
    await button(ui, "Confirm").click();
    await expect(heading(ui, "Address confirmed")).toBeVisible();

    await app.open("reset", { as: null });
    await field(ui, "Email").fill(email);
    await button(ui, "Send me a link").click();
    await page.goto(await mailbox.linkTo("reset"));
    await field(ui, "New password").fill("another long password");
    await button(ui, "Set password").click();
    await signIn(ui, email, "another long password");
    await expect(heading(ui, "Home")).toBeVisible();
  },
);
