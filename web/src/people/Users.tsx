import {
  mdiAccountOffOutline,
  mdiAccountOutline,
  mdiDeleteOutline,
  mdiLockReset,
  mdiPencilOutline,
  mdiPlus,
} from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { me } from "../api/session";
import { Badge, Button, Card, Confirm, Empty, IconButton, Loaded, Row, toastError, useLoad } from "../kit";
import { namer } from "./names";
import { publicLink, SecretDialog } from "./parts";
import { labelOf, roles } from "./roles";
import { UserDialog } from "./UserDialog";

type User = Schemas["User"];
type Open = { edit: User | undefined } | { remove: User } | { link: string; for: User };

function detailOf({ role, role_source, ha_user, username, email }: User): string {
  const origin = ha_user ? "Home Assistant" : role_source && "Single sign-on";
  return [labelOf(roles, role) + (role_source === "hand" ? ", set here" : ""), origin, username, email]
    .filter(Boolean)
    .join(" · ");
}

export function Users(): VNode {
  const users = useLoad((signal) => api.all("/auth/users", { signal }), []);
  const [open, setOpen] = useState<Open>();
  const close = (): void => setOpen(undefined);
  const changed = (): void => (close(), users.reload());
  const nameOf = namer(users.data ?? [], ({ id }) => id);

  async function makeResetLink(user: User): Promise<void> {
    const { link, token } = await api.post("/auth/users/{user}/reset-link", { path: { user: user.id } });
    setOpen({ for: user, link: link ?? (await publicLink(`reset#${token}`)) });
  }
  return (
    <Card
      flush
      title="Users"
      intro="A user of Home Assistant shows here once they have opened Latchkey."
      actions={
        <Button kind="primary" icon={mdiPlus} onClick={() => setOpen({ edit: undefined })}>
          Add user
        </Button>
      }
    >
      <Loaded load={users}>
        {(list) =>
          list.length === 0 ? (
            <Empty icon={mdiAccountOutline} title="No users yet" />
          ) : (
            list.map((user) => (
              <Row
                key={user.id}
                icon={user.active ? mdiAccountOutline : mdiAccountOffOutline}
                tone={user.active ? "info" : "neutral"}
                title={
                  <>
                    {nameOf(user)} {user.id === me()?.id && <Badge tone="info">You</Badge>}
                    {!user.active && <Badge tone="warning">{user.disabled ? "Disabled" : "Deactivated"}</Badge>}
                  </>
                }
                detail={detailOf(user)}
              >
                <IconButton
                  icon={mdiPencilOutline}
                  label={`Edit ${nameOf(user)}`}
                  onClick={() => setOpen({ edit: user })}
                />
              </Row>
            ))
          )
        }
      </Loaded>
      {open && "edit" in open && (
        <UserDialog
          title={open.edit ? nameOf(open.edit) : "Add a user"}
          user={open.edit}
          onSaved={changed}
          onClose={close}
        >
          {(user) => (
            <div class="cluster">
              {user.has_password && (
                <Button small icon={mdiLockReset} onClick={() => makeResetLink(user).catch(toastError)}>
                  Make a reset link
                </Button>
              )}
              {!user.ha_admin && (
                <Button small icon={mdiDeleteOutline} onClick={() => setOpen({ remove: user })}>
                  Delete user
                </Button>
              )}
            </div>
          )}
        </UserDialog>
      )}
      {open && "remove" in open && (
        <Confirm
          danger
          title={`Delete ${nameOf(open.remove)}?`}
          confirm="Delete"
          onConfirm={() => api.delete("/auth/users/{user}", { path: { user: open.remove.id } }).then(users.reload)}
          onClose={close}
        >
          They are signed out, and their tokens stop working for good.
          {open.remove.email && " Invitations to their address end too."}
          {open.remove.role_source && " Their identity provider can let them in again; to keep them out, disable them."}
          {open.remove.ha_user &&
            " They can come back as a guest through Home Assistant; to keep them out, disable them."}
        </Confirm>
      )}
      {open && "link" in open && (
        <SecretDialog title={`Reset link for ${nameOf(open.for)}`} secrets={{ Link: open.link }} onClose={close}>
          Whoever opens this link within an hour can set their password, once.
        </SecretDialog>
      )}
    </Card>
  );
}
