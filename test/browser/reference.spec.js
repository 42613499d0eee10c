// The API's page, which is Swagger UI.
import { button, heading } from "./harness/find.js";
import { expect, test } from "./harness/index.js";

test("the API page outlasts the session's cookie, has an example that works, and leads back", async ({
  app,
  ui,
  page,
}) => {
  const lapse = () => page.context().clearCookies({ name: "lk_session" });
  await app.open("status");
  await ui.getByRole("link", { name: "API reference" }).click();
  const operation = ui.locator(".opblock-post", { hasText: "Create token" });
  await operation.getByRole("button").first().click();
  await button(operation, "Try it out").click();
  await lapse();
  await button(operation, "Execute").click();
  await expect(operation.locator(".live-responses-table .response .response-col_status")).toHaveText("201");

  await lapse();
  await button(ui, "Make a one-hour token").click();
  await expect(ui.getByText("Requests from this page now use")).toBeVisible();
  await ui.getByRole("link", { name: "Back to Latchkey" }).click();
  await expect(heading(ui, "Tokens")).toBeVisible();
});
