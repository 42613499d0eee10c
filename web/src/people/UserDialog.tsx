import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { identify, me } from "../api/session";
import { changed } from "../edit/merge";
import { useEdit } from "../edit/useEdit";
import { Checkbox, FormDialog, NewPasswordField, SelectField, TextField } from "../kit";
import { labelOf, roles } from "./roles";

type User = Schemas["User"];

const byProvider = {
  value: "provider",
  label: "As their identity provider says",
  means: "It is set anew each time they sign in there.",
};

function draftOf(user: User | undefined) {
  return {
    display_name: user?.display_name ?? "",
    username: user?.username ?? "",
    email: user?.email ?? "",
    /** The address that is known to be theirs, so that the mark never passes to another. */
    verified: (user?.email_verified && user.email) || "",
    role: user?.role_source === "provider" ? byProvider.value : (user?.role ?? "guest"),
    disabled: user?.disabled ?? false,
  };
}

type Draft = ReturnType<typeof draftOf>;

function changeOf(latest: User | undefined, draft: Draft): Schemas["UserChange"] {
  const { role, verified, ...plain } = changed(draftOf(latest), draft);
  const body: Schemas["UserChange"] = plain;
  if (verified !== undefined) body.email_verified = draft.verified === draft.email;
  if (role === byProvider.value) body.role_source = "provider";
  else if (role) Object.assign(body, { role }, latest?.role_source && { role_source: "hand" });
  return body;
}

interface UserDialogProps {
  title: string;
  /** Missing for a new one. */
  user: User | undefined;
  onSaved: () => void;
  onClose: () => void;
  /** Further actions on a user who exists. */
  children: (user: User) => VNode;
}

export function UserDialog({ title, user, onSaved, onClose, children }: UserDialogProps): VNode {
  const [draft, setDraft] = useState(draftOf(user));
  const [password, setPassword] = useState("");
  const set = (change: Partial<Draft>): void => setDraft((was) => ({ ...was, ...change }));
  const field = (name: "display_name" | "username" | "email" | "role") => ({
    name,
    value: draft[name],
    onChange: (value: string) => set({ [name]: value }),
  });
  const path = { user: user?.id ?? "" };
  const edit = useEdit<User | undefined, Draft, User | undefined>({
    thing: user,
    read: () => api.tagged("/auth/users/{user}", { path }),
    draftOf,
    words: {
      display_name: "Their name",
      username: "Their username",
      email: "Their address",
      verified: (_, now) => [now ? "Their address was verified." : "Their address is not verified any more."],
      role: (_, now) => [`Their role is now “${labelOf([byProvider, ...roles], now)}”.`],
      disabled: (_, now) => [now ? "They were disabled." : "They were enabled."],
    },
    write: (latest, both, ifMatch) => api.put("/auth/users/{user}", { path, ifMatch, body: changeOf(latest, both) }),
  });

  async function save(): Promise<void> {
    const { display_name, username, email, role } = draft;
    if (user) await edit(draft, setDraft);
    else await api.post("/auth/users", { body: { display_name, username, email, password, role } });
    if (user?.id === me()?.id) await identify();
    onSaved();
  }
  const options = user?.role_source ? [byProvider, ...roles] : roles;
  const means = options.find(({ value }) => value === draft.role)?.means;
  const stays = user?.role_source && draft.role !== byProvider.value;
  return (
    <FormDialog title={title} submit={user ? "Save" : "Add"} onSubmit={save} onClose={onClose}>
      <TextField label="Name" autocomplete="off" {...field("display_name")} />
      {!user?.ha_user && <TextField label="Username" autocomplete="off" verbatim {...field("username")} />}
      <TextField label="Email" type="email" autocomplete="off" {...field("email")} />
      {user && draft.email && (
        <Checkbox
          label="This address is verified"
          hint="Tick it if you know that it is theirs."
          checked={draft.verified === draft.email}
          onChange={(known) => set({ verified: known ? draft.email : "" })}
        />
      )}
      {!user && <NewPasswordField label="Password" name="password" value={password} onChange={setPassword} />}
      <SelectField
        label="Role"
        disabled={user?.ha_admin}
        hint={
          user?.ha_admin
            ? "Home Assistant makes them an admin."
            : `${means}${stays ? " It stays for as long as their identity provider lets them in." : ""}`
        }
        options={options}
        {...field("role")}
      />
      {user && !user.ha_admin && (
        <Checkbox
          label="Disabled"
          hint="Signs them out, and stops their tokens."
          checked={draft.disabled}
          onChange={(disabled) => set({ disabled })}
        />
      )}
      {user && children(user)}
    </FormDialog>
  );
}
