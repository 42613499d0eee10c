import { mdiCheckCircleOutline } from "@mdi/js";
import type { VNode } from "preact";
import { Button, Card, Empty, Loaded, Page } from "../kit";
import { hasEnded } from "../tokens/status";
import { useTokens } from "../tokens/TokenList";
import { Checker } from "./Checker";
import { useDecisions } from "./decisions";
import { RefusalRows, useRefusals } from "./RefusalRows";

export default function RefusalsPage(): VNode {
  const refusals = useRefusals();
  const tokens = useTokens();
  const working = tokens.data?.filter((token) => !hasEnded(token)) ?? [];
  const { items, ...decide } = useDecisions(refusals, tokens.reload);
  const names = new Map(items.map(({ key_id, token_name }) => [key_id, token_name]));
  return (
    <Page title="Refusals" intro="What each token tried in the last 30 days, and may still not do.">
      <div class="refusals-page">
        <div class="stack">
          <Loaded load={refusals}>
            {() =>
              items.length === 0 ? (
                <Card>
                  <Empty icon={mdiCheckCircleOutline} tone="success" title="Nothing is being refused">
                    When an app asks for more than its token gives, it shows here, and you can allow exactly that.
                  </Empty>
                </Card>
              ) : (
                Array.from(names, ([keyId, name]) => (
                  <Card key={keyId} title={name} actions={<OpenToken keyId={keyId} name={name} />} flush>
                    <RefusalRows items={items.filter(({ key_id }) => key_id === keyId)} {...decide} />
                  </Card>
                ))
              )
            }
          </Loaded>
        </div>
        {working.length > 0 && <Checker tokens={working} />}
      </div>
    </Page>
  );
}

function OpenToken({ keyId, name }: { keyId: string; name: string }): VNode {
  return (
    <Button kind="plain" small href={`tokens/${keyId}`}>
      Open<span class="sr-only"> {name}</span>
    </Button>
  );
}
