import { mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { Button, Card, Empty, Loaded, Page } from "../kit";
import { guest, presetIcon } from "../tokens/presets";
import { TokenList, useTokens } from "../tokens/TokenList";

export default function PassesPage(): VNode {
  const tokens = useTokens();
  const create = (
    <Button kind="primary" icon={mdiPlus} href="passes/new">
      New guest pass
    </Button>
  );
  const passes = tokens.data?.filter(({ preset }) => preset === guest) ?? [];
  return (
    <Page
      title="Guest passes"
      intro="A link that opens part of the home on a visitor’s phone, for as long as you choose."
      actions={passes.length > 0 && create}
    >
      <Loaded load={tokens}>
        {() =>
          passes.length > 0 ? (
            <TokenList tokens={passes} noun="pass" nouns="passes" />
          ) : (
            <Card>
              <Empty icon={presetIcon(guest)} title="No guest passes yet" action={create}>
                Your guest scans a QR code and has the lights in their room. They need no account and no app.
              </Empty>
            </Card>
          )
        }
      </Loaded>
    </Page>
  );
}
