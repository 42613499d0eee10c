import { mdiDownload, mdiHistory } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { apiURL } from "../api/base";
import { api } from "../api/client";
import { identify } from "../api/session";
import { Badge, Button, Card, Chart, Empty, Loaded, Page, toastError, useLoad } from "../kit";
import "./activity.css";
import { AuditRows, outcomes } from "./AuditRows";
import { chosen, startOf, type Filter, type Period } from "./filter";
import { Filters } from "./Filters";
import { useRows } from "./useRows";

const chartRefreshMs = 2000;

export default function ActivityPage(): VNode {
  const { filter, period } = chosen();
  const rows = useRows(filter, period);

  async function download(): Promise<void> {
    // A download cannot renew a lapsed cookie by itself.
    await identify();
    const href = apiURL("/audit", { ...filter, since: startOf(period), format: "csv" });
    Object.assign(document.createElement("a"), { href, download: "latchkey-activity.csv" }).click();
  }
  return (
    <Page
      title="Activity"
      intro="Every change, refusal and sign-in. Reads are only counted, on each token's page."
      actions={
        <Button icon={mdiDownload} onClick={() => download().catch(toastError)}>
          Export CSV
        </Button>
      }
    >
      <Card>
        <Filters filter={filter} period={period} />
        <Counts filter={filter} period={period} arrivals={rows.arrivals} />
      </Card>
      <Card
        flush
        title="What happened"
        actions={<Badge tone={rows.live ? "success" : "neutral"}>{rows.live ? "Live" : "Connecting…"}</Badge>}
      >
        <Loaded load={rows}>
          {(data) =>
            data.length > 0 ? (
              <AuditRows rows={data} sought={filter.entity_id} />
            ) : (
              <Empty icon={mdiHistory} title="Nothing here">
                Nothing in this period matches. What happens next will show as it does.
              </Empty>
            )
          }
        </Loaded>
      </Card>
      {rows.more && (
        <Button busy={rows.more.busy} onClick={rows.more.run}>
          {rows.more.error ? "That did not load. Try again" : "Show older"}
        </Button>
      )}
    </Page>
  );
}

function Counts({ filter, period, arrivals }: { filter: Filter; period: Period; arrivals: number }): VNode {
  const counts = useLoad(
    (signal) =>
      api.get("/audit/counts", { query: { ...filter, since: startOf(period), step: period.step / 1000 }, signal }),
    [JSON.stringify(filter), period],
  );
  const { reload } = counts;
  const stale = useRef(false);
  useEffect(() => void (stale.current = true), [arrivals]);
  useEffect(() => {
    const timer = setInterval(() => {
      if (stale.current) reload();
      stale.current = false;
    }, chartRefreshMs);
    return () => clearInterval(timer);
  }, [reload]);

  const byDay = period.value === "month" || period.value === "year";
  const weekday = period.value === "week" ? "short" : undefined;
  const label = new Intl.DateTimeFormat(
    undefined,
    byDay ? { month: "short", day: "numeric" } : { weekday, hour: "numeric", minute: "2-digit" },
  );
  return (
    <Loaded load={counts}>
      {(steps) => (
        <Chart
          label={`Activity in the last ${period.label}`}
          labels={steps.map(({ start }) => label.format(new Date(start)))}
          series={(["allowed", "refused", "failed"] as const).map((outcome) => ({
            name: outcomes[outcome].label,
            tone: outcomes[outcome].tone,
            values: steps.map((step) => step[outcome]),
          }))}
        />
      )}
    </Loaded>
  );
}
