import type { VNode } from "preact";
import { place } from "../app/router";
import { Loaded, Page } from "../kit";
import { Create } from "./Create";
import { custom, PresetChoice, usePresets } from "./presets";

export default function NewTokenPage(): VNode {
  const presets = usePresets();
  const chosen = place.value.query.get("preset");
  const preset = presets.data?.find(({ id }) => id === chosen);
  if (preset || chosen === custom) return <Create key={chosen} preset={preset} list="tokens" />;
  return (
    <Page title="New token" intro="What is it for?" back="tokens">
      <Loaded load={presets}>{(all) => <PresetChoice presets={all} />}</Loaded>
    </Page>
  );
}
