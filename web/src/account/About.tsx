import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { identify } from "../api/session";
import { useEdit } from "../edit/useEdit";
import {
  Badge,
  Button,
  Card,
  Form,
  FormDialog,
  Loaded,
  Notice,
  TextField,
  toast,
  toastError,
  useAction,
  useHold,
  useLoad,
} from "../kit";

type Profile = Schemas["Profile"];

const roles: Record<string, string> = {
  admin: "Administrator: looks after everything",
  user: "User: sees and controls the whole home",
  readonly: "Viewer: sees the whole home",
  guest: "Guest: has what is shared with them",
};

const read = () => api.tagged("/auth/profile");

export function About(): VNode {
  const profile = useLoad((signal) => api.get("/auth/profile", { signal }), []);
  const status = useLoad((signal) => api.get("/setup/status", { signal }), []).data;
  const [readdressing, setReaddressing] = useState(false);
  async function saved(): Promise<void> {
    await identify();
    profile.reload();
  }
  const verify = (email: string | null): Promise<void> =>
    api.post("/auth/verify-email/request").then(() => toast(`A link is on its way to ${email}`), toastError);
  return (
    <Card title="You">
      <Loaded load={profile}>
        {(user) => (
          <>
            <dl class="facts">
              <dt>Account</dt>
              <dd>{user.ha_user ? `${user.name}, from Home Assistant` : (user.username ?? user.name)}</dd>
              <dt>Email</dt>
              <dd class="cluster">
                {user.email ?? "None"}
                {user.email &&
                  (user.email_verified ? <Badge tone="success">Verified</Badge> : <Badge>Not verified</Badge>)}
                {user.email && !user.email_verified && status?.mail && (
                  <Button small onClick={() => verify(user.email)}>
                    Verify
                  </Button>
                )}
                <Button small onClick={() => setReaddressing(true)}>
                  {user.email ? "Change address" : "Add an address"}
                </Button>
              </dd>
              <dt>Role</dt>
              <dd>{roles[user.role ?? ""]}</dd>
            </dl>
            {user.pending_email && (
              <Notice>Your address becomes {user.pending_email} when you open the link that was mailed there.</Notice>
            )}
            {user.email && !user.email_verified && status?.mail === false && (
              <p class="muted">Latchkey sends no mail, so only an admin can verify your address, under People.</p>
            )}
            {/* A name that was saved elsewhere fills the form anew. */}
            <NameForm key={user.display_name} user={user} onSaved={saved} />
            {readdressing && <AddressDialog user={user} onSaved={saved} onClose={() => setReaddressing(false)} />}
          </>
        )}
      </Loaded>
    </Card>
  );
}

interface EditProps {
  user: Profile;
  onSaved: () => Promise<void>;
}

function NameForm({ user, onSaved }: EditProps): VNode {
  const draftOf = ({ display_name }: Profile) => ({ display_name: display_name ?? "" });
  const [draft, setDraft] = useState(draftOf(user));
  const edit = useEdit({
    thing: user,
    read,
    draftOf,
    words: { display_name: "Your name" },
    write: (_, body, ifMatch) => api.patch("/auth/profile", { ifMatch, body }),
  });
  const save = useAction(async () => {
    await edit(draft, setDraft);
    await onSaved();
    toast("Your name is saved");
  });
  useHold({ unsaved: draft.display_name.trim() !== draftOf(user).display_name });
  return (
    <Form action={save}>
      <TextField
        label="Display name"
        name="display_name"
        autocomplete="name"
        placeholder={user.name}
        value={draft.display_name}
        onChange={(display_name) => setDraft({ display_name })}
      />
      <div class="actions">
        <Button type="submit" busy={save.busy}>
          Save name
        </Button>
      </div>
    </Form>
  );
}

function AddressDialog({ user, onSaved, onClose }: EditProps & { onClose: () => void }): VNode {
  const draftOf = ({ email }: Profile) => ({ email: email ?? "" });
  const [draft, setDraft] = useState(draftOf(user));
  const [password, setPassword] = useState("");
  const edit = useEdit({
    thing: user,
    read,
    draftOf,
    words: { email: "Your address" },
    write: (_, { email }, ifMatch) =>
      api.patch("/auth/profile", { ifMatch, body: { email, current_password: password } }),
  });
  async function save(): Promise<void> {
    await edit(draft, setDraft);
    await onSaved();
    onClose();
  }
  return (
    <FormDialog title="Your address" submit="Save" onSubmit={save} onClose={onClose}>
      <TextField
        label="Email"
        name="email"
        type="email"
        autocomplete="email"
        value={draft.email}
        onChange={(email) => setDraft({ email })}
      />
      {user.has_password && (
        <TextField
          label="Your password"
          name="current_password"
          type="password"
          autocomplete="current-password"
          required
          value={password}
          onChange={setPassword}
        />
      )}
    </FormDialog>
  );
}
