import { mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { Button, Loaded, Page } from "../kit";
import { PresetChoice, usePresets } from "./presets";
import { TokenList, useTokens } from "./TokenList";

export default function TokensPage(): VNode {
  const tokens = useTokens();
  const create = (
    <Button kind="primary" icon={mdiPlus} href="tokens/new">
      New token
    </Button>
  );
  return (
    <Page title="Tokens" intro="Each app gets its own key, which opens only what you pick." actions={create}>
      <Loaded load={tokens}>
        {(all) => (all.length > 0 ? <TokenList tokens={all} noun="token" nouns="tokens" /> : <FirstToken />)}
      </Loaded>
    </Page>
  );
}

function FirstToken(): VNode {
  return (
    <>
      <h2>What is your first token for?</h2>
      <Loaded load={usePresets()}>{(presets) => <PresetChoice presets={presets} />}</Loaded>
    </>
  );
}
