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
import { identify, me } from "../api/session";
import {
  Badge,
  Button,
  Card,
  Checkbox,
  Confirm,
  Empty,
  FormDialog,
  IconButton,
  Loaded,
  NewPasswordField,
  Row,
  SelectField,
  TextField,
  toastError,
  useLoad,
} from "../kit";
import { publicLink, SecretDialog } from "./parts";
import { labelOf, roles } from "./roles";

type User = Schemas["User"];
type Open = { edit: User | undefined } | { remove: User } | { link: string; for: User };

export function Users(): VNode {
  const users = useLoad((signal) => api.all("/auth/users", { signal }), []);
  const [open, setOpen] = useState<Open>();
  const close = (): void => setOpen(undefined);
  const changed = (): void => (close(), users.reload());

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
                    {user.name} {user.id === me()?.id && <Badge tone="info">You</Badge>}
                    {!user.active && <Badge tone="warning">{user.disabled ? "Disabled" : "Deactivated"}</Badge>}
                  </>
                }
                detail={`${labelOf(roles, user.role)} · ${user.ha_user ? "Home Assistant" : (user.username ?? user.email ?? "Single sign-on")}`}
              >
                <IconButton
                  icon={mdiPencilOutline}
                  label={`Edit ${user.name}`}
                  onClick={() => setOpen({ edit: user })}
                />
              </Row>
            ))
          )
        }
      </Loaded>
      {open && "edit" in open && (
        <UserDialog user={open.edit} onSaved={changed} onClose={close}>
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
          title={`Delete ${open.remove.name}?`}
          confirm="Delete"
          onConfirm={() => api.delete("/auth/users/{user}", { path: { user: open.remove.id } }).then(users.reload)}
          onClose={close}
        >
          They are signed out, and their tokens stop working for good.
          {open.remove.ha_user &&
            " They can come back as a guest through Home Assistant; to keep them out, disable them."}
        </Confirm>
      )}
      {open && "link" in open && (
        <SecretDialog title={`Reset link for ${open.for.name}`} secrets={{ Link: open.link }} onClose={close}>
          Whoever opens this link within an hour can set their password, once.
        </SecretDialog>
      )}
    </Card>
  );
}

interface UserDialogProps {
  /** Missing for a new one. */
  user: User | undefined;
  onSaved: () => void;
  onClose: () => void;
  /** Further actions on a user who exists. */
  children: (user: User) => VNode;
}

function UserDialog({ user, onSaved, onClose, children }: UserDialogProps): VNode {
  const [name, setName] = useState(user?.display_name ?? "");
  const [username, setUsername] = useState(user?.username ?? "");
  const [email, setEmail] = useState(user?.email ?? "");
  const [password, setPassword] = useState("");
  const [role, setRole] = useState<string>(user?.role ?? "guest");
  const [disabled, setDisabled] = useState(user?.disabled ?? false);

  async function save(): Promise<void> {
    if (user) {
      const own = user.ha_user ? {} : { username: username || null, email: email || null };
      const standing = user.ha_admin ? {} : { role, disabled };
      await api.put("/auth/users/{user}", {
        path: { user: user.id },
        body: { display_name: name || null, ...own, ...standing },
      });
      if (user.id === me()?.id) await identify();
    } else {
      await api.post("/auth/users", { body: { display_name: name, username, email, password, role } });
    }
    onSaved();
  }
  return (
    <FormDialog
      title={user ? user.name : "Add a user"}
      submit={user ? "Save" : "Add"}
      onSubmit={save}
      onClose={onClose}
    >
      <TextField label="Name" name="display_name" autocomplete="off" value={name} onChange={setName} />
      {!user?.ha_user && (
        <>
          <TextField
            label="Username"
            name="username"
            autocomplete="off"
            verbatim
            value={username}
            onChange={setUsername}
          />
          <TextField label="Email" name="email" type="email" autocomplete="off" value={email} onChange={setEmail} />
        </>
      )}
      {!user && <NewPasswordField label="Password" name="password" value={password} onChange={setPassword} />}
      <SelectField
        label="Role"
        name="role"
        disabled={user?.ha_admin}
        hint={user?.ha_admin ? "Home Assistant makes them an admin." : roles.find(({ value }) => value === role)?.means}
        options={roles}
        value={role}
        onChange={setRole}
      />
      {user && !user.ha_admin && (
        <Checkbox
          label="Disabled"
          hint="Signs them out, and stops their tokens."
          checked={disabled}
          onChange={setDisabled}
        />
      )}
      {user && children(user)}
    </FormDialog>
  );
}
