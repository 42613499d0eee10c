import { mdiAccountOutline, mdiAccountRemoveOutline, mdiPencilOutline, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { can } from "../api/session";
import { Button, Card, Confirm, Empty, FormDialog, IconButton, Loaded, Row, SelectField, useLoad } from "../kit";
import { labelOf, memberRoles, type MemberRole } from "./roles";

type Member = Schemas["Member"];

export function Members({ tenant, onChanged }: { tenant: Schemas["Tenant"]; onChanged: () => void }): VNode {
  const { slug } = tenant;
  const members = useLoad((signal) => api.all("/tenants/{slug}/members", { path: { slug }, signal }), [slug]);
  const [open, setOpen] = useState<{ edit: Member | undefined } | { remove: Member }>();
  const close = (): void => setOpen(undefined);
  const changed = (): void => (close(), members.reload(), onChanged());
  return (
    <Card
      flush
      title="Members"
      actions={
        can("users:write") && (
          <Button icon={mdiPlus} onClick={() => setOpen({ edit: undefined })}>
            Add member
          </Button>
        )
      }
    >
      <Loaded load={members}>
        {(list) =>
          list.length === 0 ? (
            <Empty icon={mdiAccountOutline} title="No members yet" />
          ) : (
            list.map((member) => (
              <Row
                key={member.user_id}
                icon={mdiAccountOutline}
                tone="info"
                title={member.name}
                detail={[
                  labelOf(memberRoles, member.role),
                  member.email,
                  ...member.providers.map((name) => `through ${name}`),
                ]
                  .filter(Boolean)
                  .join(" · ")}
              >
                {tenant.can_manage && (
                  <>
                    <IconButton
                      icon={mdiPencilOutline}
                      label={`Edit ${member.name}`}
                      onClick={() => setOpen({ edit: member })}
                    />
                    <IconButton
                      icon={mdiAccountRemoveOutline}
                      label={`Remove ${member.name}`}
                      onClick={() => setOpen({ remove: member })}
                    />
                  </>
                )}
              </Row>
            ))
          )
        }
      </Loaded>
      {open && "edit" in open && (
        <MemberDialog slug={slug} member={open.edit} others={members.data ?? []} onSaved={changed} onClose={close} />
      )}
      {open && "remove" in open && (
        <Confirm
          danger
          title={`Remove ${open.remove.name}?`}
          confirm="Remove"
          onConfirm={() =>
            api.delete("/tenants/{slug}/members/{user}", { path: { slug, user: open.remove.user_id } }).then(changed)
          }
          onClose={close}
        >
          They and their tokens lose what {tenant.name} shares, at once.
          {open.remove.providers.length > 0 &&
            " Their identity provider adds them again at their next sign-in, unless you change their groups there."}
        </Confirm>
      )}
    </Card>
  );
}

interface MemberDialogProps {
  slug: string;
  /** Missing for a new one, who is chosen among the users that are not in others. */
  member: Member | undefined;
  others: Member[];
  onSaved: () => void;
  onClose: () => void;
}

function MemberDialog({ slug, member, others, onSaved, onClose }: MemberDialogProps): VNode {
  const users = useLoad((signal) => (member ? Promise.resolve([]) : api.all("/auth/users", { signal })), []);
  const [user, setUser] = useState(member?.user_id ?? "");
  const [role, setRole] = useState<MemberRole>(member?.role ?? "operator");
  const save = (): Promise<void> =>
    api.put("/tenants/{slug}/members/{user}", { path: { slug, user }, body: { role } }).then(onSaved);
  return (
    <FormDialog
      title={member?.name ?? "Add a member"}
      submit={member ? "Save" : "Add"}
      onSubmit={save}
      onClose={onClose}
    >
      {!member && (
        <Loaded load={users}>
          {(list) => (
            <SelectField
              label="Who"
              required
              hint="For someone who has no account yet, make an invitation."
              options={[
                { value: "", label: "Choose a user" },
                ...list
                  .filter(({ id }) => !others.some(({ user_id }) => user_id === id))
                  .map(({ id, name }) => ({ value: id, label: name })),
              ]}
              value={user}
              onChange={setUser}
            />
          )}
        </Loaded>
      )}
      <SelectField label="Role" name="role" options={memberRoles} value={role} onChange={setRole} />
    </FormDialog>
  );
}
