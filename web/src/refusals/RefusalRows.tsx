import { mdiCancel, mdiCheck, mdiClose, mdiShieldLockOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api } from "../api/client";
import { domainOf, takesSelectors } from "../grant/words";
import { Button, Confirm, count, IconButton, Row, Time, toastError, useAction, useLoad, type Load } from "../kit";
import { deviceIcon } from "../live/icons";
import type { Decisions, Item } from "./decisions";
import { caution, deed, headline, isGuarded, outcome, reason, weight, type Refusal } from "./words";
import "./refusals.css";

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

export function RefusalRows({ items, ...decide }: Decisions): VNode {
  return (
    <div class="refusals">
      {items.map((item) =>
        item.added ? (
          <AllowedRow key={item.id} item={item} {...decide} />
        ) : (
          <RefusalRow key={item.id} item={item} {...decide} />
        ),
      )}
    </div>
  );
}

type RowProps = { item: Item } & Omit<Decisions, "items">;

/** Undo stands on the other side from Allow, out of a second tap's way. */
function AllowedRow({ item, undo }: RowProps): VNode {
  const undoing = useAction(() => undo(item).catch(toastError));
  const detail = (
    <Button kind="plain" small busy={undoing.busy} onClick={undoing.run}>
      Undo<span class="sr-only"> letting it {deed(item)}</span>
    </Button>
  );
  return <Row icon={mdiCheck} tone="success" title={<span role="status">{outcome(item)}</span>} detail={detail} />;
}

function RefusalRow({ item: r, allow, dismiss }: RowProps): VNode {
  const [asking, setAsking] = useState(false);
  const atOnce = useAction(() => allow(r).catch(toastError));
  const dismissing = useAction(() => dismiss(r).catch(toastError));

  const entity = r.needs
    .find(({ kind }) => takesSelectors(kind))
    ?.value.split(" & ")
    .at(-1);
  const kindIcon = entity ? deviceIcon({ domain: domainOf(entity) }) : mdiCancel;
  const guarded = r.guarded || isGuarded(r);
  const detail = (
    <>
      {r.missing_kind === "templates" && <pre>{r.missing_value}</pre>}
      <p title={r.reason}>
        {reason(r)} {r.can_allow && caution(r)}
      </p>
      <p>
        {r.count > 1 ? `${count(r.count, "time")}, last` : "Once,"} <Time at={r.last_time} />
        {r.action === "call_service" && entity && ` · ${r.subject}`}
      </p>
    </>
  );
  return (
    <Row
      icon={guarded ? mdiShieldLockOutline : kindIcon}
      tone={guarded ? "danger" : "warning"}
      title={headline(r)}
      detail={detail}
    >
      {r.can_allow && (
        <Button small busy={atOnce.busy} onClick={weight(r) ? () => setAsking(true) : atOnce.run}>
          Allow<span class="sr-only"> it to {deed(r)}</span>
        </Button>
      )}
      {r.can_dismiss && <IconButton icon={mdiClose} label={`Dismiss: ${headline(r)}`} onClick={dismissing.run} />}
      {asking && (
        <Confirm
          title={`Let ${r.token_name} ${deed(r)}?`}
          confirm="Allow"
          danger
          onConfirm={() => allow(r)}
          onClose={() => setAsking(false)}
        >
          {weight(r)} {r.needs.length > 4 && `It would be able to ${deed(r, Infinity)}.`} Allow it only if you expected
          this app to ask.
        </Confirm>
      )}
    </Row>
  );
}
