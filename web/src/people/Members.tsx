import { mdiAccountOutline, mdiAccountRemoveOutline, mdiPencilOutline, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { can } from "../api/session";
import { useEdit } from "../edit/useEdit";
import { Button, Card, Confirm, Empty, FormDialog, IconButton, Loaded, Row, SelectField, useLoad } from "../kit";
import { namer } from "./names";
import { labelOf, memberRoles, type MemberRole } from "./roles";

type Member = Schemas["Member"];

export function Members({ tenant, onChanged }: { tenant: Schemas["Tenant"]; onChanged: () => void }): VNode {
  const { slug } = tenant;
  const members = useLoad((signal) => api.all("/tenants/{slug}/members", { path: { slug }, signal }), [slug]);
  const [open, setOpen] = useState<{ edit: Member | undefined } | { remove: Member }>();
  const close = (): void => setOpen(undefined);
  const changed = (): void => (close(), members.reload(), onChanged());
  const nameOf = namer(members.data ?? [], ({ user_id }) => user_id);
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
                title={nameOf(member)}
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
                      label={`Edit ${nameOf(member)}`}
                      onClick={() => setOpen({ edit: member })}
                    />
                    <IconButton
                      icon={mdiAccountRemoveOutline}
                      label={`Remove ${nameOf(member)}`}
                      onClick={() => setOpen({ remove: member })}
                    />
                  </>
                )}
              </Row>
            ))
          )
        }
      </Loaded>
      {open &&
        "edit" in open &&
        (open.edit ? (
          <EditMember slug={slug} title={nameOf(open.edit)} member={open.edit} onSaved={changed} onClose={close} />
        ) : (
          <AddMember slug={slug} members={members.data ?? []} onSaved={changed} onClose={close} />
        ))}
      {open && "remove" in open && (
        <Confirm
          danger
          title={`Remove ${nameOf(open.remove)}?`}
          confirm="Remove"
          onConfirm={() =>
            api.delete("/tenants/{slug}/members/{user}", { path: { slug, user: open.remove.user_id } }).then(changed)
          }
          onClose={close}
        >
          They and their tokens lose what {tenant.name} shares, at once.
          {open.remove.email && " Invitations to their address end too."}
          {open.remove.providers.length > 0 &&
            " Their identity provider adds them again at their next sign-in, unless you change their groups there."}
        </Confirm>
      )}
    </Card>
  );
}

interface MemberDialogProps {
  slug: string;
  onSaved: () => void;
  onClose: () => void;
}

function EditMember({
  slug,
  title,
  member,
  onSaved,
  onClose,
}: MemberDialogProps & { title: string; member: Member }): VNode {
  const path = { slug, user: member.user_id };
  const [draft, setDraft] = useState({ role: member.role });
  const edit = useEdit({
    thing: member,
    read: () => api.tagged("/tenants/{slug}/members/{user}", { path }),
    draftOf: ({ role }) => ({ role }),
    words: { role: (_, now) => [`Their role is now “${labelOf(memberRoles, now)}”.`] },
    write: (_, body, ifMatch) => api.put("/tenants/{slug}/members/{user}", { path, ifMatch, body }),
  });
  return (
    <FormDialog title={title} submit="Save" onSubmit={() => edit(draft, setDraft).then(onSaved)} onClose={onClose}>
      <SelectField
        label="Role"
        name="role"
        options={memberRoles}
        value={draft.role}
        onChange={(role) => setDraft({ role })}
      />
    </FormDialog>
  );
}

function AddMember({ slug, members, onSaved, onClose }: MemberDialogProps & { members: Member[] }): VNode {
  const users = useLoad((signal) => api.all("/auth/users", { signal }), []);
  const [user, setUser] = useState("");
  const [role, setRole] = useState<MemberRole>("operator");
  const nameOf = namer(users.data ?? [], ({ id }) => id);

  async function add(): Promise<void> {
    const added = (await api.all("/tenants/{slug}/members", { path: { slug } })).find(
      ({ user_id }) => user_id === user,
    );
    if (added && added.role !== role) {
      throw new Error(
        `${added.name} was added meanwhile, as “${labelOf(memberRoles, added.role)}”. Nothing is changed.`,
      );
    }
    await api.put("/tenants/{slug}/members/{user}", { path: { slug, user }, body: { role } });
    onSaved();
  }
  return (
    <FormDialog title="Add a member" submit="Add" onSubmit={add} onClose={onClose}>
      <Loaded load={users}>
        {(list) => (
          <SelectField
            label="Who"
            required
            hint="For someone who has no account yet, make an invitation."
            options={[
              { value: "", label: "Choose a user" },
              ...list
                .filter(({ id }) => !members.some(({ user_id }) => user_id === id))
                .map((one) => ({ value: one.id, label: nameOf(one) })),
            ]}
            value={user}
            onChange={setUser}
          />
        )}
      </Loaded>
      <SelectField label="Role" name="role" options={memberRoles} value={role} onChange={setRole} />
    </FormDialog>
  );
}
