import {
  mdiAccountCircleOutline,
  mdiAccountMultipleOutline,
  mdiCancel,
  mdiHeartPulse,
  mdiHistory,
  mdiHomeOutline,
  mdiKeyOutline,
  mdiTicketConfirmationOutline,
} from "@mdi/js";
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useMemo } from "preact/hooks";
import { isAdmin, isPerson } from "../api/session";
import { caller } from "../api/transport";
import { Icon, Logo } from "../kit";
import { HomeContext, HomeStore } from "../live";
import { LinkNotice } from "../live/LinkNotice";
import { useChanges } from "../live/useChanges";
import { place } from "./router";
import { UserMenu } from "./UserMenu";
import "./shell.css";

type Destination = [path: string, label: string, icon: string];

const home: Destination = ["home", "Home", mdiHomeOutline];
const tokens: Destination = ["tokens", "Tokens", mdiKeyOutline];
const profile: Destination = ["profile", "Profile", mdiAccountCircleOutline];
const forAdmins: Destination[] = [
  tokens,
  ["passes", "Guests", mdiTicketConfirmationOutline],
  ["refusals", "Refusals", mdiCancel],
  home,
  ["activity", "Activity", mdiHistory],
  ["people", "People", mdiAccountMultipleOutline],
  ["status", "Status", mdiHeartPulse],
];

function destinations(): Destination[] {
  if (isAdmin()) return forAdmins;
  return isPerson() ? [home, tokens, profile] : [home];
}

/** What surrounds the pages of someone who is signed in: the navigation, and their live home. */
export function Shell({ bare, children }: { bare?: boolean; children: ComponentChildren }): VNode {
  const store = useMemo(() => new HomeStore(), []);
  useEffect(() => {
    store.start();
    return () => store.stop();
  }, [store]);
  useChanges(store, !bare);

  if (bare) return <HomeContext.Provider value={store}>{children}</HomeContext.Provider>;
  const section = place.value.path.split("/")[0];
  return (
    <HomeContext.Provider value={store}>
      <header class={caller.value?.source === "ingress" ? "bar framed" : "bar"}>
        <button class="skip" onClick={() => document.querySelector<HTMLElement>("h1")?.focus()}>
          Skip to the page
        </button>
        <a class="brand" href="./">
          <Logo size={28} />
          Latchkey
        </a>
        <nav aria-label="Main">
          {destinations().map(([path, label, icon]) => (
            <a key={path} href={path} aria-current={section === path ? "page" : undefined}>
              <Icon path={icon} size={20} />
              {label}
            </a>
          ))}
        </nav>
        {caller.value?.source !== "ingress" && <UserMenu />}
      </header>
      <main class="main">
        <LinkNotice home={store} />
        {children}
      </main>
    </HomeContext.Provider>
  );
}
