import { mdiAccountCircleOutline, mdiLogout } from "@mdi/js";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { api } from "../api/client";
import { isPerson, me } from "../api/session";
import { Button, Icon, toastError } from "../kit";
import { leaveForLogin, loginLink } from "./next";

async function signOut(): Promise<void> {
  const { end_session_url: atProvider } = await api.post("/auth/oauth/logout");
  if (atProvider) location.assign(atProvider);
  else leaveForLogin();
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
        <button onClick={() => signOut().catch(toastError)}>
          <Icon path={mdiLogout} size={20} /> Sign out
        </button>
      </div>
    </>
  );
}
