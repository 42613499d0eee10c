export const button = (where, name) => where.getByRole("button", { name, exact: true });
export const field = (where, name) => where.getByLabel(name, { exact: true });
export const heading = (where, name) => where.getByRole("heading", { level: 1, name });

export async function signIn(page, name, secret) {
  await page.getByLabel(/^Username/).fill(name);
  await field(page, "Password").fill(secret);
  await button(page, "Sign in").click();
}
