import { mdiDeleteOutline, mdiExitToApp, mdiHistory, mdiPencilOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { AuditRows } from "../activity/AuditRows";
import { api } from "../api/client";
import { can, identify } from "../api/session";
import { navigate } from "../app/router";
import { GrantSummary } from "../grant/GrantSummary";
import { Button, Card, Confirm, Empty, Loaded, Page, useLoad } from "../kit";
import { Invitations } from "./Invitations";
import { Members } from "./Members";
import { TenantDialog } from "./Tenants";

export function TenantDetail({ slug }: { slug: string }): VNode {
  const path = { slug };
  const load = useLoad((signal) => api.get("/tenants/{slug}", { path, signal }), [slug]);
  const [open, setOpen] = useState<"edit" | "delete" | "leave">();
  const close = (): void => setOpen(undefined);

  async function depart(request: Promise<unknown>): Promise<void> {
    await request;
    await identify();
    navigate("people/tenants", { replace: true });
  }
  return (
    <Page title={load.data?.name ?? "Tenant"} back="people/tenants">
      <Loaded load={load}>
        {(tenant) => (
          <>
            <Card
              title="What it shares"
              intro={can("users:write") ? undefined : "Only an admin of the whole home can change this."}
              actions={
                tenant.can_manage && (
                  <Button icon={mdiPencilOutline} onClick={() => setOpen("edit")}>
                    {can("users:write") ? "Edit" : "Rename"}
                  </Button>
                )
              }
            >
              <GrantSummary forTenant={slug} grant={tenant.grant} />
            </Card>
            <Members tenant={tenant} onChanged={load.reload} />
            {tenant.can_manage && <Invitations tenant={tenant} />}
            {tenant.can_manage && <RecentActivity slug={slug} />}
            <div class="actions">
              {tenant.role && !tenant.only_admin && (
                <Button kind="plain" icon={mdiExitToApp} onClick={() => setOpen("leave")}>
                  Leave
                </Button>
              )}
              {tenant.can_delete && (
                <Button kind="plain" icon={mdiDeleteOutline} onClick={() => setOpen("delete")}>
                  Delete tenant
                </Button>
              )}
            </div>
            {open === "edit" && (
              <TenantDialog tenant={tenant} onSaved={() => (close(), load.reload())} onClose={close} />
            )}
            {open === "leave" && (
              <Confirm
                danger
                title={`Leave ${tenant.name}?`}
                confirm="Leave"
                onClose={close}
                onConfirm={() => depart(api.post("/tenants/{slug}/leave", { path }))}
              >
                You and your tokens lose what it shares. To come back, you need a new invitation.
              </Confirm>
            )}
            {open === "delete" && (
              <Confirm
                danger
                title={`Delete ${tenant.name}?`}
                confirm="Delete"
                onClose={close}
                onConfirm={() => depart(api.delete("/tenants/{slug}", { path }))}
              >
                Its members and their tokens lose what it shares, at once. Its invitations end, and no identity
                provider’s group leads to it any more. Nothing in Home Assistant changes.
              </Confirm>
            )}
          </>
        )}
      </Loaded>
    </Page>
  );
}

function RecentActivity({ slug }: { slug: string }): VNode {
  const rows = useLoad(
    (signal) => api.get("/tenants/{slug}/audit", { path: { slug }, query: { limit: 20 }, signal }),
    [slug],
  );
  return (
    <Card flush title="Recent activity">
      <Loaded load={rows}>
        {(data) => (data.length > 0 ? <AuditRows rows={data} /> : <Empty icon={mdiHistory} title="Nothing yet" />)}
      </Loaded>
    </Card>
  );
}
