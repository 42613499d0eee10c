import { mdiAutorenew, mdiCancel, mdiPencilOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { can, homeZone, isAdmin, me } from "../api/session";
import { navigate, place, type PageProps } from "../app/router";
import { useEdit } from "../edit/useEdit";
import { GrantSummary } from "../grant/GrantSummary";
import { Button, Card, Chart, Confirm, CopyText, formatTime, Loaded, Notice, Page, Time, toast, useLoad } from "../kit";
import { Checker } from "../refusals/Checker";
import { useDecisions } from "../refusals/decisions";
import { RefusalRows, useRefusals } from "../refusals/RefusalRows";
import { editingOf } from "./changes";
import { draftOf, type Draft, type Token } from "./draft";
import { hoursText } from "./hours";
import { guest } from "./presets";
import { Rotate } from "./Rotate";
import { hasEnded, seriesOf, StatusBadge, useUsage } from "./status";
import { TokenForm } from "./TokenForm";

export default function TokenPage({ params }: PageProps): VNode {
  const path = { key_id: params.id ?? "" };
  const editing = place.value.query.has("edit");
  // The form starts from the token as it is when editing begins.
  const load = useLoad(
    async (signal) => ({ token: await api.get("/api-tokens/{key_id}", { path, signal }), editing }),
    [path.key_id, editing],
  );
  if (!load.data || (load.error && load.data.editing !== editing)) {
    return (
      <Page title="Token" back="tokens">
        <Loaded load={load}>{() => null}</Loaded>
      </Page>
    );
  }
  const { token } = load.data;
  return load.data.editing ? <Edit token={token} /> : <Details token={token} onChanged={load.reload} />;
}

function Edit({ token }: { token: Token }): VNode {
  const here = `tokens/${token.key_id}`;
  const saveEdit = useEdit(editingOf(token));
  async function save(draft: Draft, setDraft: (draft: Draft) => void): Promise<void> {
    const warned = (await saveEdit(draft, setDraft))?.warnings.length;
    toast(warned ? "Saved, but some rules do nothing." : "Saved. It holds at once.");
    navigate(here, { replace: true });
  }
  const cancel = (
    <Button kind="plain" href={here}>
      Cancel
    </Button>
  );
  return (
    <Page title={`Edit ${token.name}`} back={here}>
      <TokenForm
        initial={draftOf(token)}
        keyId={token.key_id}
        isPass={token.preset === guest}
        submit="Save"
        onSubmit={save}
        cancel={cancel}
      />
    </Page>
  );
}

function Details({ token, onChanged }: { token: Schemas["CheckedToken"]; onChanged: () => void }): VNode {
  const [dialog, setDialog] = useState<"rotate" | "revoke">();
  const close = (): void => setDialog(undefined);
  const refusals = useRefusals(token.key_id);
  const decisions = useDecisions(refusals, onChanged);
  const isPass = token.preset === guest;
  // The others stand beside its reach.
  const scopeWarning = token.warnings.find(({ field }) => field === "scopes");
  // A tenant's admin may see and revoke the tokens of others, and no more.
  const isMine = can("tokens:write") || token.owner === me()?.id;

  async function revoke(): Promise<void> {
    await api.delete("/api-tokens/{key_id}", { path: { key_id: token.key_id } });
    onChanged();
    refusals.reload();
  }
  const actions = token.status !== "revoked" && (
    <>
      {isMine && (
        <Button icon={mdiPencilOutline} href={`tokens/${token.key_id}?edit`}>
          Edit
        </Button>
      )}
      {isMine && !token.app && !hasEnded(token) && (
        <Button icon={mdiAutorenew} onClick={() => setDialog("rotate")}>
          {isPass ? "New link" : "Rotate"}
        </Button>
      )}
      <Button kind="plain" icon={mdiCancel} onClick={() => setDialog("revoke")}>
        Revoke
      </Button>
    </>
  );
  return (
    <Page title={token.name} back={isPass && isAdmin() ? "passes" : "tokens"} actions={actions}>
      {token.status === "expired" && isMine && (
        <Notice title={isPass ? "This pass has ended" : "This token has expired"}>
          Edit it to end later, and the same {isPass ? "link" : "secret"} works again.
        </Notice>
      )}
      {scopeWarning && <Notice tone="warning">{scopeWarning.message}</Notice>}
      {decisions.items.length > 0 && !hasEnded(token) && (
        <Card title="Refused" intro="What it tried in the last 30 days, and may still not do." flush>
          <RefusalRows {...decisions} />
        </Card>
      )}
      <div class="columns token-columns">
        <div class="stack">
          <Card title={hasEnded(token) ? "What it was given" : "What it can reach"}>
            <GrantSummary grant={token.grant} keyId={isMine ? token.key_id : undefined} />
            <details>
              <summary>The grant as JSON</summary>
              <CopyText text={JSON.stringify(token.grant, null, 2)} what="the grant" />
            </details>
          </Card>
          <Checker tokens={[token]} />
        </div>
        <div class="stack">
          <Card title="Details">
            <Facts token={token} />
          </Card>
          <Use keyId={token.key_id} />
        </div>
      </div>
      {dialog === "rotate" && <Rotate token={token} onRotated={onChanged} onClose={close} />}
      {dialog === "revoke" && (
        <Confirm title={`Revoke ${token.name}?`} confirm="Revoke" danger onConfirm={revoke} onClose={close}>
          It stops working at once, and so do any tokens that it made. This cannot be undone.
        </Confirm>
      )}
    </Page>
  );
}

function Facts({ token }: { token: Token }): VNode {
  const when = (at: string | null): string | null => at && formatTime(at, homeZone());
  const maker = token.created_by.startsWith("lk_") && <a href={`tokens/${token.created_by}`}>{token.created_by}</a>;
  const facts: [string, VNode | string | false | null][] = [
    ["Status", <StatusBadge token={token} />],
    ["Last used", token.last_used_at ? <Time at={token.last_used_at} /> : "Never"],
    ["Starts", when(token.not_before)],
    [token.preset === guest ? "Ends" : "Expires", when(token.expires_at) ?? "Never"],
    ["Revoked", when(token.revoked_at)],
    ["Old secret works until", when(token.grace_ends_at)],
    ["Hours", hoursText(token.schedule, homeZone())],
    ["Only from", token.networks.join(", ")],
    ["Rate limit", token.rate_limit !== null && `${token.rate_limit.toLocaleString()} requests a minute`],
    ["Tenant", token.tenant],
    ["Given to the app at", token.app?.returns_to ?? null],
    ["Made", `${when(token.created_at)}${token.created_by === "cli" ? ", on the command line" : ""}`],
    ["Made by", maker || (token.owner !== null && token.owner !== me()?.id && "Another person")],
    ["Scopes", token.scopes.join(", ")],
    ["Key id", <code>{token.key_id}</code>],
  ];
  return (
    <dl class="facts">
      {facts.flatMap(([name, value]) => (value ? [<dt key={name}>{name}</dt>, <dd key={`${name}:`}>{value}</dd>] : []))}
    </dl>
  );
}

const dayName = new Intl.DateTimeFormat(undefined, { day: "numeric", month: "short", timeZone: "UTC" });

function Use({ keyId }: { keyId: string }): VNode {
  const activity = can("audit:read") && (
    <Button kind="plain" small href={`activity?actor=${keyId}`}>
      Its activity
    </Button>
  );
  return (
    <Card title="Use" actions={activity}>
      <Loaded load={useUsage(30)}>
        {(usage) => (
          <Chart
            label="Use on each of the last 30 days"
            series={seriesOf(usage, keyId)}
            labels={usage.days.map((day) => dayName.format(new Date(day)))}
          />
        )}
      </Loaded>
    </Card>
  );
}
