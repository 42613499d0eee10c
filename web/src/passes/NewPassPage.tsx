import type { VNode } from "preact";
import { isAdmin } from "../api/session";
import { Loaded } from "../kit";
import { Create } from "../tokens/Create";
import { guest, usePresets } from "../tokens/presets";

export default function NewPassPage(): VNode {
  const presets = usePresets();
  // Only an admin has the tab for guests.
  const list = isAdmin() ? "passes" : "tokens";
  return <Loaded load={presets}>{(all) => <Create preset={all.find(({ id }) => id === guest)} list={list} />}</Loaded>;
}
