import { mdiShareVariantOutline } from "@mdi/js";
import type { VNode } from "preact";
import { api, type Schemas } from "../api/client";
import { homeZone } from "../api/session";
import { isEmpty } from "../grant/model";
import { Button, CopyText, formatTime, Loaded, Notice, useLoad } from "../kit";
import { hoursText } from "./hours";
import { guest } from "./presets";
import { QRCode } from "./QRCode";
import { passLink, snippetFor } from "./snippets";
import { hasEnded } from "./status";
import "./tokens.css";

type Issued = Schemas["IssuedToken"];

/** Shows a secret, which cannot be had again, in the form that its client takes. */
export function Secret({ issued }: { issued: Issued }): VNode {
  const address = useLoad((signal) => api.get("/address", { signal }), []);
  const isPass = issued.token.preset === guest;
  // It may have ended since its page was loaded.
  if (hasEnded(issued.token)) {
    return (
      <Notice tone="danger" title={isPass ? "This pass has ended" : "This token has expired"}>
        There is nothing to share. Edit it to end later, and then ask for a new {isPass ? "link" : "secret"} again.
      </Notice>
    );
  }
  return (
    <div class="stack">
      <Notice tone="warning" title={isPass ? "Share it now" : "Copy it now"}>
        Latchkey cannot show it again. Whoever has it can use it.
      </Notice>
      {isEmpty(issued.token.grant) && (
        <Notice>
          It opens nothing yet. What the app asks for will show on the token’s page, where you can allow it.
        </Notice>
      )}
      {issued.warnings.length > 0 && (
        <Notice tone="warning" title="Some rules do nothing">
          {issued.warnings.map(({ field, message }) => (
            <p key={field}>{message}</p>
          ))}
        </Notice>
      )}
      {(!isPass || !!address.error) && <Labelled label="Token" text={issued.wire} what="the token" />}
      <Loaded load={address}>{(loaded) => <Setup issued={issued} address={loaded} />}</Loaded>
    </div>
  );
}

function Labelled({ label, text, what }: { label: string; text: string; what: string }): VNode {
  return (
    <div class="stack tight" role="group" aria-label={label}>
      <h2 class="label">{label}</h2>
      <CopyText text={text} what={what} />
    </div>
  );
}

function Setup({ issued, address }: { issued: Issued; address: Schemas["Address"] }): VNode {
  const { token, wire } = issued;
  const snippet = snippetFor(token, address.url, wire);
  const mayBeAddon = token.preset === "node-red" || token.preset === "appdaemon";
  return (
    <>
      {!address.reachable && (
        <Notice tone="danger" title="Latchkey’s port is closed">
          Only other add-ons can reach it. Open the port on the add-on’s Configuration tab, under Network.
        </Notice>
      )}
      {token.preset !== guest && <Labelled label="Address" text={address.url} what="the address" />}
      {token.preset === guest || token.preset === "wall-tablet" ? (
        <Link issued={issued} address={address} />
      ) : (
        <div class="stack tight" role="group" aria-label="Setup">
          <h2 class="label">Setup</h2>
          <p>{snippet.intro}</p>
          <CopyText text={snippet.text} what="the setup" />
          {mayBeAddon && address.addon_url && (
            <p class="muted">
              If it runs as an add-on, use <code>{address.addon_url}</code> as the address.
            </p>
          )}
        </div>
      )}
    </>
  );
}

function Link({ issued: { token, wire }, address }: { issued: Issued; address: Schemas["Address"] }): VNode {
  const url = passLink(address.url, wire);
  const isPass = token.preset === guest;
  // Closing the share sheet rejects too.
  const share = (): unknown => navigator.share({ title: token.name, url }).catch(() => undefined);
  return (
    <div class="pass-link">
      <QRCode text={url} label="QR code of the link" />
      <div class="stack tight grow">
        <Labelled label="Link" text={url} what="the link" />
        <p>
          {isPass
            ? "Let your guest scan the code, or send them the link. They need no account and no app."
            : "Scan the code with the tablet, and make the link its start page."}
        </p>
        <Validity token={token} />
        {isPass && address.source !== "public_url" && (
          <p class="muted">Their phone must be able to reach that address, so it may need to be on your Wi-Fi.</p>
        )}
        {"share" in navigator && (
          <div>
            <Button icon={mdiShareVariantOutline} onClick={share}>
              Share
            </Button>
          </div>
        )}
      </div>
    </div>
  );
}

function Validity({ token }: { token: Issued["token"] }): VNode | null {
  const zone = homeZone();
  const parts = [
    token.not_before && `from ${formatTime(token.not_before, zone)}`,
    token.expires_at && `until ${formatTime(token.expires_at, zone)}`,
  ].filter(Boolean);
  const hours = hoursText(token.schedule, zone);
  if (parts.length === 0 && !hours) return null;
  return (
    <p class="muted">
      {parts.length > 0 && `It works ${parts.join(" ")}. `}
      {hours && `Its hours are ${hours}.`}
    </p>
  );
}
