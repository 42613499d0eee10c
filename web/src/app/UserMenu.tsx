import { mdiAccountCircleOutline, mdiLogout } from "@mdi/js";
import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import { api } from "../api/client";
import { isPerson, me } from "../api/session";
import { Button, Icon, toastError } from "../kit";
import { loginLink, signOut } from "./next";

const endSession = async (): Promise<string | null | undefined> =>
  (await api.post("/auth/oauth/logout")).end_session_url;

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
        <button onClick={() => signOut(endSession).catch(toastError)}>
          <Icon path={mdiLogout} size={20} /> Sign out
        </button>
      </div>
    </>
  );
}
