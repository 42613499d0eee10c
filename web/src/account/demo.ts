import { navigate, place } from "../app/router";

/** Takes the sign-in that the demo's link carries. Any other server ignores it, or a link could choose who you are. */
export function takeDemoSignIn(): { username: string; password: string } | undefined {
  const [, username, password] = /^demo=([^:]+):(.+)$/.exec(place.peek().hash) ?? [];
  if (!username || !password) return undefined;
  navigate("login", { replace: true });
  return document.querySelector("meta[name=latchkey-demo]") ? { username, password } : undefined;
}
