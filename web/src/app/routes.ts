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

const routes: Route[] = [
  { path: "home", needs: "sign-in", load: () => import("../home/HomePage") },
  { path: "tokens", needs: "sign-in", load: () => import("../tokens/TokensPage") },
  { path: "tokens/new", needs: "sign-in", load: () => import("../tokens/NewTokenPage") },
  { path: "tokens/:id", needs: "sign-in", load: () => import("../tokens/TokenPage") },
  { path: "refusals", needs: "sign-in", load: () => import("../refusals/RefusalsPage") },
  { path: "passes", needs: "sign-in", load: () => import("../passes/PassesPage") },
  { path: "passes/new", needs: "sign-in", load: () => import("../passes/NewPassPage") },
  { path: "consent", needs: "sign-in", bare: true, load: () => import("../consent/ConsentPage") },
  { path: "activity", needs: "audit:read", load: () => import("../activity/ActivityPage") },
  { path: "people/*", needs: "sign-in", load: () => import("../people/PeoplePage") },
  { path: "status", needs: "users:write", load: () => import("../status/StatusPage") },
  { path: "profile", needs: "sign-in", load: () => import("../account/ProfilePage") },

  { path: "pass", needs: "nothing", load: () => import("../pass/PassPage") },
  { path: "login", needs: "nothing", load: () => import("../account/LoginPage") },
  { path: "setup", needs: "nothing", load: () => import("../account/SetupPage") },
  { path: "register", needs: "nothing", load: () => import("../join/RegisterPage") },
  { path: "verify", needs: "nothing", load: () => import("../join/VerifyPage") },
  { path: "reset", needs: "nothing", load: () => import("../join/ResetPage") },
  { path: "invitation", needs: "nothing", load: () => import("../join/InvitationPage") },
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
