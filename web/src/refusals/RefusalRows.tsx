import { mdiCancel, mdiShieldLockOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { domainOf, takesSelectors } from "../grant/words";
import { Button, Confirm, count, Row, Time, toast, toastError, useAction, useLoad, type Load } from "../kit";
import { deviceIcon } from "../live/icons";
import "./refusals.css";

type Refusal = Schemas["Refusal"];

const refreshMs = 5000;

/** Loads refusals, and again every few seconds while the page is in view. */
export function useRefusals(keyId?: string): Load<Refusal[]> {
  const load = useLoad((signal) => api.all("/api-tokens/refusals", { query: { key_id: keyId }, signal }), [keyId]);
  const { loading, reload } = load;
  useEffect(() => {
    if (loading) return;
    const timer = setInterval(() => document.hidden || reload(), refreshMs);
    return () => clearInterval(timer);
  }, [loading, reload]);
  return load;
}

/** Oldest first, so that a repeat moves no button from under the pointer. */
export const byFirstTime = (a: Refusal, b: Refusal): number =>
  Date.parse(a.first_time) - Date.parse(b.first_time) || keyOf(a).localeCompare(keyOf(b));

const keyOf = (r: Refusal): string => [r.key_id, r.missing_kind ?? r.code, r.missing_value ?? r.reason].join();

/** What allowing it would let the token do, such as "control Hall light". */
function deed({ missing_kind: kind, missing_value: value, entity_name }: Refusal): string | undefined {
  const thing = entity_name ?? value;
  const deeds: Record<string, string | undefined> = {
    read: `see ${thing}`,
    control: `control ${thing}`,
    set: `write the state of ${thing}`,
    services: `call ${value}`,
    events: `hear the event ${value}`,
    fire: `fire the event ${value}`,
    templates: "render this template",
    endpoints: `use ${value}`,
    scopes: value === "devices:write" ? "make changes" : `use the scope ${value}`,
  };
  return deeds[kind ?? ""];
}

const headlines: Record<string, string | undefined> = {
  off_schedule: "Came outside its hours",
  not_yet_valid: "Came before its start",
  wrong_network: "Came from an address that it is not for",
  rate_limited: "Went over its rate limit",
  rotated: "Came with its old secret",
  no_such_entity: "Asked for something that does not exist",
};

function headline(r: Refusal): string {
  const wanted = deed(r);
  if (wanted) return `Tried to ${wanted}`;
  const thing = r.entity_name ?? r.subject;
  return headlines[r.code] ?? (thing ? `Tried to use ${thing}` : "Was refused");
}

/** The policy's own reason, which names ids, is kept for what has no plainer words. */
function reason(r: Refusal): string {
  if (r.code === "denied") return "A Never rule leaves it out.";
  if (r.code === "guarded" && r.shares_device)
    return "It is part of a lock, alarm, valve or door, so it is guarded too.";
  if (r.code === "guarded") return "It is guarded, so picking its room is not enough.";
  if (r.code === "group" && r.missing_value) return "It is a member of a group that the token tried to control.";
  if (r.code === "not_granted" && r.missing_kind) return "The token was not given that.";
  return r.missing_value === "devices:write" ? "The token may only look." : r.reason;
}

/** What the owner should know before allowing it. */
function caution(r: Refusal): string | undefined {
  if (r.missing_kind === "templates") return "A template can read anything in the home.";
  if (r.missing_kind === "services") return "A service is not bounded by rooms.";
  if (r.missing_value !== "devices:write") return undefined;
  return "If you let it ask, it still controls only what you allow, and its next try shows here.";
}

/** Guarded things and wider scopes deserve a second thought. */
const isWeighty = (r: Refusal): boolean =>
  (r.guarded && r.missing_kind === "control") ||
  r.missing_kind === "endpoints" ||
  (r.missing_kind === "scopes" && !r.missing_value?.startsWith("devices:"));

export function RefusalRows({ refusals, onAllowed }: { refusals: Refusal[]; onAllowed: () => void }): VNode {
  return (
    <div class="refusals">
      {refusals.toSorted(byFirstTime).map((refusal) => (
        <RefusalRow key={keyOf(refusal)} refusal={refusal} onAllowed={onAllowed} />
      ))}
    </div>
  );
}

function RefusalRow({ refusal: r, onAllowed }: { refusal: Refusal; onAllowed: () => void }): VNode {
  const [asking, setAsking] = useState(false);
  async function allow(): Promise<void> {
    const body = { kind: r.missing_kind, value: r.missing_value } as Schemas["Allowance"];
    await api.post("/api-tokens/{key_id}/allow", { path: { key_id: r.key_id }, body });
    toast(`${r.token_name} may now ${deed(r)}.`);
    onAllowed();
  }
  const atOnce = useAction(() => allow().catch(toastError));

  const isEntity = takesSelectors(r.missing_kind ?? "");
  const kindIcon = isEntity ? deviceIcon({ domain: domainOf(r.missing_value ?? "") }) : mdiCancel;
  const detail = (
    <>
      {r.missing_kind === "templates" && <pre>{r.missing_value}</pre>}
      <p title={r.reason}>
        {reason(r)}{" "}
        {r.can_allow
          ? caution(r)
          : deed(r) &&
            "It cannot be allowed from here: a Never rule, or its maker, owner or tenant, stands in the way."}
      </p>
      <p>
        {r.count > 1 ? `${count(r.count, "time")}, last` : "Once,"} <Time at={r.last_time} />
        {r.action === "call_service" && isEntity && ` · ${r.subject}`}
      </p>
    </>
  );
  return (
    <Row
      icon={r.guarded ? mdiShieldLockOutline : kindIcon}
      tone={r.guarded ? "danger" : "warning"}
      title={headline(r)}
      detail={detail}
    >
      {r.can_allow && (
        <Button small busy={atOnce.busy} onClick={isWeighty(r) ? () => setAsking(true) : atOnce.run}>
          Allow<span class="sr-only"> it to {deed(r)}</span>
        </Button>
      )}
      {asking && (
        <Confirm
          title={`Let ${r.token_name} ${deed(r)}?`}
          confirm="Allow"
          danger
          onConfirm={allow}
          onClose={() => setAsking(false)}
        >
          {r.guarded
            ? "This is guarded: it can open the home, or act anywhere in it."
            : "This reaches past the things that you picked for it."}{" "}
          Allow it only if you expected this app to ask.
        </Confirm>
      )}
    </Row>
  );
}
