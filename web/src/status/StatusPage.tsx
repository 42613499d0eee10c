import { mdiHomeAssistant, mdiKeyVariant, mdiLanConnect, mdiLanDisconnect } from "@mdi/js";
import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { doorName } from "../activity/words";
import { apiURL } from "../api/base";
import { api, type Schemas } from "../api/client";
import { Badge, Button, Card, Confirm, count, Empty, Loaded, Notice, Page, Row, Time, useLoad } from "../kit";

const refreshMs = 3000;
const clientsShown = 200;

export default function StatusPage(): VNode {
  const status = useLoad((signal) => api.get("/status", { signal }), []);
  const { reload, loading } = status;
  useEffect(() => {
    const timer = loading ? undefined : setTimeout(reload, refreshMs);
    return () => clearTimeout(timer);
  }, [reload, loading]);
  return (
    <Page title="Status" actions={<a href={apiURL("/docs")}>API reference</a>}>
      <Loaded load={status}>
        {(data) => (
          <>
            <Health status={data} />
            <Troubles core={data.home_assistant} />
            <Machine faults={data.warnings.filter(isFault)} onMended={reload} />
            <Warnings warnings={data.warnings.filter((warning) => !isFault(warning))} />
            <Clients clients={data.clients} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Health({ status }: { status: Schemas["Status"] }): VNode {
  const { connected, version, entities } = status.home_assistant;
  const tone = connected ? "success" : "danger";
  return (
    <Card flush>
      <Row
        icon={mdiHomeAssistant}
        tone={tone}
        title="Home Assistant"
        detail={
          connected
            ? `Version ${version ?? "unknown"}, with ${count(entities ?? 0, "entity", "entities")}`
            : "Latchkey keeps trying. Until then, apps are asked to come back later."
        }
      >
        <Badge tone={tone}>{connected ? "Connected" : "Not connected"}</Badge>
      </Row>
      <Row
        icon={mdiKeyVariant}
        tone="info"
        title="Latchkey"
        detail={
          <>
            Version {status.version}, started <Time at={status.started_at} />
          </>
        }
      />
    </Card>
  );
}

function Troubles({ core }: { core: Schemas["CoreStatus"] }): VNode | null {
  if (!core.problem && core.missing.length === 0) return null;
  return (
    <Card title={core.problem ? "Why it is not connected" : "What is missing"}>
      {core.problem && <Notice tone="danger">{core.problem}</Notice>}
      {core.missing.map(({ part, message }) => (
        <Notice key={part} tone="warning">
          {message}
        </Notice>
      ))}
    </Card>
  );
}

function isFault({ code }: Schemas["Warning"]): boolean {
  return code === "disk_full" || code === "clock_in_doubt";
}

function Machine({ faults, onMended }: { faults: Schemas["Warning"][]; onMended: () => void }): VNode | null {
  const [confirming, setConfirming] = useState(false);
  if (faults.length === 0) return null;
  const accept = (
    <Button small kind="plain" onClick={() => setConfirming(true)}>
      It is right
    </Button>
  );
  return (
    <Card title="This machine">
      {faults.map(({ code, message }) => (
        <Notice
          key={code}
          tone={code === "disk_full" ? "danger" : "warning"}
          action={code === "clock_in_doubt" && accept}
        >
          {message}
        </Notice>
      ))}
      {confirming && (
        <Confirm
          title="Is this machine's clock right?"
          confirm="The clock is right"
          onConfirm={() => api.post("/clock/accept", {}).then(onMended)}
          onClose={() => setConfirming(false)}
        >
          Check the date and time of the machine that Latchkey runs on first. If it is behind, keys that have expired
          work again. If it is ahead, old activity is deleted early. You may have to sign in again.
        </Confirm>
      )}
    </Card>
  );
}

function Warnings({ warnings }: { warnings: Schemas["Warning"][] }): VNode {
  return (
    <Card title="Risks">
      {warnings.length === 0 && <Notice tone="success">No setting or token looks risky.</Notice>}
      {warnings.map(({ message, key_id }) => (
        <Notice
          key={`${key_id} ${message}`}
          tone="warning"
          action={
            key_id && (
              <Button small kind="plain" href={`tokens/${key_id}`}>
                Review
              </Button>
            )
          }
        >
          {message}
        </Notice>
      ))}
    </Card>
  );
}

function Clients({ clients }: { clients: Schemas["OpenClient"][] }): VNode {
  const intro =
    clients.length > clientsShown ? `The newest ${clientsShown} of ${clients.length.toLocaleString()}.` : undefined;
  return (
    <Card flush title="Open connections" intro={intro}>
      {clients.length === 0 && (
        <Empty icon={mdiLanDisconnect} title="Nobody is connected">
          Apps that keep a socket or a stream open show here.
        </Empty>
      )}
      {clients
        .slice(-clientsShown)
        .reverse()
        .map((client) => (
          <Row
            key={client.id + client.since}
            icon={mdiLanConnect}
            title={client.name}
            href={client.source === "token" ? `tokens/${client.id}` : undefined}
            detail={
              <>
                {doorName(client.door)} · {client.address} · opened <Time at={client.since} />
              </>
            }
          />
        ))}
    </Card>
  );
}
