import { mdiHomeGroup, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { can, identify } from "../api/session";
import { navigate } from "../app/router";
import { GrantEditor } from "../grant/GrantEditor";
import { Button, Card, Empty, FormDialog, Loaded, Row, TextField, useLoad } from "../kit";
import { labelOf, memberRoles } from "./roles";

export function Tenants(): VNode {
  const tenants = useLoad((signal) => api.all("/tenants", { signal }), []);
  const [adding, setAdding] = useState(false);
  return (
    <Card
      flush
      title="Tenants"
      intro="A tenant is a part of the home that you share, such as a guest flat."
      actions={
        can("users:write") && (
          <Button kind="primary" icon={mdiPlus} onClick={() => setAdding(true)}>
            Add tenant
          </Button>
        )
      }
    >
      <Loaded load={tenants}>
        {(list) =>
          list.length === 0 ? (
            <Empty icon={mdiHomeGroup} title="Nothing is shared yet" />
          ) : (
            [...list]
              .sort((a, b) => Number(a.personal) - Number(b.personal))
              .map(({ slug, name, role, personal }) => (
                <Row
                  key={slug}
                  icon={mdiHomeGroup}
                  tone={personal ? "neutral" : "info"}
                  title={name}
                  href={`people/tenants/${slug}`}
                  detail={[
                    personal && `Made with an account (${slug})`,
                    role && `You: ${labelOf(memberRoles, role).toLowerCase()}`,
                  ]
                    .filter(Boolean)
                    .join(" · ")}
                />
              ))
          )
        }
      </Loaded>
      {adding && (
        <TenantDialog onSaved={(slug) => navigate(`people/tenants/${slug}`)} onClose={() => setAdding(false)} />
      )}
    </Card>
  );
}

interface TenantDialogProps {
  /** Missing for a new one. */
  tenant?: Schemas["Tenant"];
  onSaved: (slug: string) => void;
  onClose: () => void;
}

export function TenantDialog({ tenant, onSaved, onClose }: TenantDialogProps): VNode {
  const [name, setName] = useState(tenant?.name ?? "");
  const [grant, setGrant] = useState(tenant?.grant ?? {});
  const setsGrant = can("users:write");

  async function save(): Promise<void> {
    // An unchanged grant is not sent, so that renaming works while Home Assistant is away.
    const body = setsGrant && grant !== tenant?.grant ? { name, grant } : { name };
    const { slug } = await (tenant
      ? api.patch("/tenants/{slug}", { path: { slug: tenant.slug }, body })
      : api.post("/tenants", { body }));
    await identify();
    onSaved(slug);
  }
  return (
    <FormDialog
      wide={setsGrant}
      unsaved={JSON.stringify(grant) !== JSON.stringify(tenant?.grant ?? {})}
      title={tenant?.name ?? "Add a tenant"}
      submit={tenant ? "Save" : "Add"}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField label="Name" name="name" placeholder="Guest flat" required value={name} onChange={setName} />
      {setsGrant && <GrantEditor grant={grant} onChange={setGrant} />}
    </FormDialog>
  );
}
