import { mdiKeyOutline } from "@mdi/js";
import type { VNode } from "preact";
import { api, type Schemas } from "../api/client";
import { ApiError } from "../api/error";
import { me } from "../api/session";
import { place } from "../app/router";
import { Button, Loaded, Notice, Solo, toastError, useAction, useLoad } from "../kit";
import { newDraft, requestFor, type Draft } from "../tokens/draft";
import { TokenForm } from "../tokens/TokenForm";
import "./consent.css";

type Request = Schemas["ConsentRequest"];

export default function ConsentPage(): VNode {
  const request = place.value.query.get("request") || "missing";
  const load = useLoad((signal) => api.get("/consent/{request}", { path: { request }, signal }), [request]);
  if (load.error instanceof ApiError && load.error.status >= 400 && load.error.status < 500) {
    return (
      <Solo title="This request cannot be answered" intro={load.error.message}>
        <Button href="./">Open Latchkey</Button>
      </Solo>
    );
  }
  if (load.data) return <Question request={request} asked={load.data} />;
  return (
    <Solo title="An app asks for a key">
      <Loaded load={load}>{() => null}</Loaded>
    </Solo>
  );
}

const doubts: Record<Request["destination"], string | undefined> = {
  site: undefined,
  unencrypted_site: "That address is not encrypted, so others on the network could read the key on its way.",
  this_device: "That is an app on this device. Any program here could be the one that asks.",
};

function Question({ request, asked }: { request: string; asked: Request }): VNode {
  const path = { request };
  const leave = ({ redirect_to }: Schemas["ConsentAnswer"]): void => location.assign(redirect_to);
  const deny = useAction(() => api.post("/consent/{request}/deny", { path }).then(leave, toastError));
  async function approve(draft: Draft): Promise<void> {
    leave(await api.post("/consent/{request}/approve", { path, body: requestFor(draft) }));
  }
  const { name, website, scopes } = asked.claims;
  const doubt = doubts[asked.destination];
  return (
    <Solo
      title="An app asks for a key"
      intro="Pick what it may see or control. Approve only a request that you have just started."
      icon={mdiKeyOutline}
      footer={`You are signed in as ${me()?.name}. You can change or revoke the key later, under Tokens.`}
      wide
    >
      <div class="consent-app stack tight">
        <p class="muted">The key goes to</p>
        <strong title={asked.redirect_uri}>{asked.returns_to}</strong>
        {(name ?? website) && (
          <p class="muted">
            It calls itself <bdi>“{name ?? website}”</bdi>. Nobody has checked that, so go by the address.
          </p>
        )}
        {scopes.length > 0 && <p class="muted">It asks for {scopes.join(", ")}, and gets only what you pick.</p>}
      </div>
      {doubt && <Notice tone="warning">{doubt}</Notice>}
      <TokenForm
        initial={newDraft(asked.suggested_name)}
        mustPick
        isAnswer
        submit="Approve"
        onSubmit={approve}
        cancel={
          <Button kind="plain" busy={deny.busy} onClick={deny.run}>
            Deny
          </Button>
        }
      />
    </Solo>
  );
}
