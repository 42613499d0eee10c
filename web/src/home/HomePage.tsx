import type { VNode } from "preact";
import { isAdmin } from "../api/session";
import { Page } from "../kit";
import { useHome } from "../live";
import { Devices } from "./Devices";

export default function HomePage(): VNode {
  const home = useHome();
  const whenEmpty = isAdmin()
    ? "Devices that you add to Home Assistant will show up here."
    : "Nothing has been shared with you. Ask whoever looks after this home to give you some rooms or devices.";
  return (
    <Page title="Home">
      <Devices home={home} whenEmpty={whenEmpty} />
    </Page>
  );
}
