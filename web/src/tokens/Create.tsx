import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Schemas } from "../api/client";
import { Button, Card, Notice, Page } from "../kit";
import { newDraft } from "./draft";
import { guest } from "./presets";
import { Secret } from "./Secret";
import { TokenForm } from "./TokenForm";
import { useCreate } from "./useCreate";

/** Makes a token or a guest pass, and then shows its secret. */
export function Create({ preset, list }: { preset?: Schemas["Preset"]; list: string }): VNode {
  const [issued, setIssued] = useState<Schemas["IssuedToken"]>();
  const create = useCreate(preset?.id);
  useEffect(() => scrollTo(0, 0), [issued]);
  const isPass = preset?.id === guest;
  if (issued) {
    return (
      <Page
        key="made"
        title={isPass ? `The pass for ${issued.token.name} is ready` : `${issued.token.name} is ready`}
        narrow
      >
        <Card>
          <Secret issued={issued} />
        </Card>
        <div class="actions">
          <Button kind="primary" href={list}>
            Done
          </Button>
        </div>
      </Page>
    );
  }

  const may = preset?.picks === "read" ? "see, if anything" : "see or control";
  return (
    <Page
      title={isPass ? "New guest pass" : preset ? `New token: ${preset.name}` : "New token"}
      intro={`Pick what ${isPass ? "your guest" : "it"} may ${may}. All else stays hidden.`}
      back={isPass ? list : "tokens/new"}
    >
      {preset?.caution && <Notice>{preset.caution}</Notice>}
      <TokenForm
        initial={newDraft(preset?.name ?? "My app", preset)}
        isPass={isPass}
        mustPick={isPass}
        submit={isPass ? "Create pass" : "Create token"}
        onSubmit={async (draft) => setIssued(await create(draft))}
        cancel={
          <Button kind="plain" href={list}>
            Cancel
          </Button>
        }
      />
    </Page>
  );
}
