import { mdiHomeGroup, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { can, identify } from "../api/session";
import { navigate } from "../app/router";
import { changed, same } from "../edit/merge";
import { useEdit } from "../edit/useEdit";
import { grantChanges } from "../grant/changes";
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

const draftOf = (tenant: Schemas["Tenant"] | undefined) => ({ name: tenant?.name ?? "", grant: tenant?.grant ?? {} });

export function TenantDialog({ tenant, onSaved, onClose }: TenantDialogProps): VNode {
  const [draft, setDraft] = useState(draftOf(tenant));
  const setsGrant = can("users:write");
  const path = { slug: tenant?.slug ?? "" };
  const edit = useEdit({
    thing: tenant,
    read: () => api.tagged("/tenants/{slug}", { path }),
    draftOf,
    words: { name: "Its name", grant: grantChanges },
    write: (latest, both, ifMatch) =>
      api.patch("/tenants/{slug}", { path, ifMatch, body: changed(draftOf(latest), both) }),
  });

  async function save(): Promise<void> {
    const saved = await (tenant ? edit(draft, setDraft) : api.post("/tenants", { body: draft }));
    await identify();
    onSaved((saved ?? path).slug);
  }
  return (
    <FormDialog
      wide={setsGrant}
      unsaved={!same(draft.grant, draftOf(tenant).grant)}
      title={tenant?.name ?? "Add a tenant"}
      submit={tenant ? "Save" : "Add"}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField
        label="Name"
        name="name"
        placeholder="Guest flat"
        required
        value={draft.name}
        onChange={(name) => setDraft((was) => ({ ...was, name }))}
      />
      {setsGrant && (
        <GrantEditor
          forTenant={tenant?.slug}
          grant={draft.grant}
          onChange={(grant) => setDraft((was) => ({ ...was, grant }))}
        />
      )}
    </FormDialog>
  );
}
