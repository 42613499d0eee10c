import { mdiAccountCircleOutline, mdiLogout } from "@mdi/js";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { basePath } from "../api/base";
import { api } from "../api/client";
import { isPerson, me } from "../api/session";
import { Button, Icon, toastError } from "../kit";
import { loginLink } from "./next";

/** Ends this session or all of them. A fresh page follows, so that nothing of the account stays in memory. */
export async function signOut(route: "/auth/logout" | "/auth/logout-all"): Promise<void> {
  await api.post(route);
  location.assign(`${basePath}login`);
}

export function UserMenu(): VNode {
  const menu = useRef<HTMLDivElement>(null);
  if (!isPerson()) return <Button href={loginLink()}>Sign in</Button>;
  const name = me()?.name ?? "";
  return (
    <>
      <button class="avatar" popovertarget="user-menu" aria-label={`Account: ${name}`}>
        {[...name][0]?.toUpperCase()}
      </button>
      <div id="user-menu" class="menu" popover="auto" ref={menu} onClick={() => menu.current?.hidePopover()}>
        <strong class="truncate">{name}</strong>
        <a href="profile">
          <Icon path={mdiAccountCircleOutline} size={20} /> Profile
        </a>
        <button onClick={() => signOut("/auth/logout").catch(toastError)}>
          <Icon path={mdiLogout} size={20} /> Sign out
        </button>
      </div>
    </>
  );
}
