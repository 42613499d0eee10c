import { mdiAlertOutline, mdiCancel, mdiCheck, mdiInformationOutline } from "@mdi/js";
import { Fragment, type VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import { Badge, count, Dialog, formatTime, IconButton, Row as ListRow, Time } from "../kit";
import { useHome } from "../live";
import { actorOf, deedOf, doorName, thingOf, type Row } from "./words";

export const outcomes = {
  allowed: { label: "Allowed", tone: "success", icon: mdiCheck },
  refused: { label: "Refused", tone: "danger", icon: mdiCancel },
  failed: { label: "Failed", tone: "warning", icon: mdiAlertOutline },
} as const;

const namesShown = 3;

/** Rows of the audit log in words, for a flush card. Each opens to its ids. */
export function AuditRows({ rows, sought }: { rows: Row[]; sought?: string }): VNode {
  const devices = useHome().devices.value;
  const nameByID = useMemo(() => new Map(devices.map(({ device_id, name }) => [device_id, name])), [devices]);
  const [openID, setOpenID] = useState<number>();
  const open = rows.find(({ id }) => id === openID);

  function namesOf(ids: string[]): string {
    const names = ids.slice(0, namesShown).map((id) => nameByID.get(id) ?? id);
    if (ids.length > namesShown) names.push(`${ids.length - namesShown} more`);
    return names.join(", ");
  }
  function titleOf(row: Row): string {
    const about = thingOf(row) ?? namesOf(row.entities);
    return about ? `${deedOf(row)}: ${about}` : deedOf(row);
  }
  // The device that was searched for comes first, so that it is never among the "more".
  const effectsOf = ({ effects }: Row): string =>
    namesOf(effects.toSorted((a, b) => Number(b === sought) - Number(a === sought)));
  return (
    <>
      {rows.map((row) => (
        <ListRow
          key={row.id}
          icon={outcomes[row.outcome].icon}
          tone={outcomes[row.outcome].tone}
          title={
            <>
              {titleOf(row)}{" "}
              {row.outcome !== "allowed" && (
                <Badge tone={outcomes[row.outcome].tone}>
                  {outcomes[row.outcome].label}
                  {row.count > 1 && ` ${count(row.count, "time")}`}
                </Badge>
              )}
            </>
          }
          detail={
            <>
              {actorOf(row)} · <Time at={row.last_time} />
              {row.effects.length > 0 && <> · It acted on {effectsOf(row)}</>}
              {row.reason && <span class="wide-only"> · {row.reason}</span>}
            </>
          }
        >
          <IconButton
            icon={mdiInformationOutline}
            label={`Details of ${titleOf(row)}`}
            onClick={() => setOpenID(row.id)}
          />
        </ListRow>
      ))}
      {open && <Details row={open} onClose={() => setOpenID(undefined)} />}
    </>
  );
}

function Details({ row, onClose }: { row: Row; onClose: () => void }): VNode {
  const facts = {
    Outcome: outcomes[row.outcome].label,
    Why: row.reason,
    When: [...new Set([row.time, row.last_time].map((at) => formatTime(at)))].join(" to "),
    Repeated: row.count > 1 && count(row.count, "time"),
    Who: actorOf(row) + (row.actor_id && ` (${row.actor_id})`),
    From: row.address,
    Through: doorName(row.door),
    Action: `${row.action} ${row.subject}`,
    Entities: row.entities.join(", "),
    "It acted on": row.effects.join(", "),
    "It lacked": row.missing_kind && `${row.missing_kind}: ${row.missing_value}`,
    Tenant: row.tenant,
    "Home Assistant's context": row.context_id,
  };
  return (
    <Dialog title={deedOf(row)} onClose={onClose}>
      <dl class="facts">
        {Object.entries(facts).map(
          ([name, value]) =>
            value && (
              <Fragment key={name}>
                <dt>{name}</dt>
                <dd>{value}</dd>
              </Fragment>
            ),
        )}
      </dl>
    </Dialog>
  );
}
