import type { ComponentType } from "preact";
import { match, type PageProps } from "./router";

export interface Route {
  path: string;
  /** The page is the module's default export. */
  load: () => Promise<{ default: ComponentType<PageProps> }>;
  /** Who may open it: anyone, anyone signed in, or the holder of a scope. The API enforces the same. */
  needs: "nothing" | "sign-in" | `${string}:${string}`;
  /** Shown without the navigation. A page that needs nothing always is. */
  bare?: true;
}

const pages = import.meta.glob<{ default: ComponentType<PageProps> }>("../*/*Page.tsx");
const page = (file: string): Route["load"] => pages[`../${file}.tsx`] ?? (() => Promise.reject(new Error(file)));

const routes: Route[] = [
  { path: "home", needs: "sign-in", load: page("home/HomePage") },
  { path: "tokens", needs: "sign-in", load: page("tokens/TokensPage") },
  { path: "tokens/new", needs: "sign-in", load: page("tokens/NewTokenPage") },
  { path: "tokens/:id", needs: "sign-in", load: page("tokens/TokenPage") },
  { path: "refusals", needs: "sign-in", load: page("refusals/RefusalsPage") },
  { path: "passes", needs: "sign-in", load: page("passes/PassesPage") },
  { path: "passes/new", needs: "sign-in", load: page("passes/NewPassPage") },
  { path: "consent", needs: "sign-in", bare: true, load: page("consent/ConsentPage") },
  { path: "activity", needs: "audit:read", load: page("activity/ActivityPage") },
  { path: "people/*", needs: "sign-in", load: page("people/PeoplePage") },
  { path: "status", needs: "users:write", load: page("status/StatusPage") },
  { path: "profile", needs: "sign-in", load: page("account/ProfilePage") },

  { path: "pass", needs: "nothing", load: page("pass/PassPage") },
  { path: "login", needs: "nothing", load: page("account/LoginPage") },
  { path: "setup", needs: "nothing", load: page("account/SetupPage") },
  { path: "register", needs: "nothing", load: page("join/RegisterPage") },
  { path: "verify", needs: "nothing", load: page("join/VerifyPage") },
  { path: "reset", needs: "nothing", load: page("join/ResetPage") },
  { path: "invitation", needs: "nothing", load: page("join/InvitationPage") },
];

export function findRoute(path: string): (PageProps & { route: Route }) | undefined {
  for (const route of routes) {
    const params = match(route.path, path);
    if (params) return { route, params };
  }
  return undefined;
}

export function isPage(path: string): boolean {
  return path === "" || findRoute(path) !== undefined;
}
