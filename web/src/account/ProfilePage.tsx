import { mdiAccountOutline, mdiHomeGroup } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { identify, isPerson, me } from "../api/session";
import { caller } from "../api/transport";
import { loginLink } from "../app/next";
import {
  Button,
  Card,
  Confirm,
  Empty,
  Form,
  NewPasswordField,
  Page,
  Row,
  TextField,
  toast,
  useAction,
  useLoad,
} from "../kit";
import { About } from "./About";
import { LinkedProviders } from "./Providers";
import { Sessions } from "./Sessions";
import "./account.css";

type Identity = Schemas["Identity"];

export default function ProfilePage(): VNode {
  const user = me();
  if (!user || !isPerson()) {
    return (
      <Page title="Profile" narrow>
        <Empty
          icon={mdiAccountOutline}
          title="You are not signed in"
          action={<Button href={loginLink()}>Sign in</Button>}
        >
          Latchkey lets you in because of the network that you are on.
        </Empty>
      </Page>
    );
  }
  return (
    <Page title="Profile" narrow>
      <About />
      <Memberships />
      <Security user={user} />
    </Page>
  );
}

function Memberships(): VNode | null {
  const [leaving, setLeaving] = useState<Schemas["Membership"]>();
  const tenants = caller.value?.tenants ?? [];
  if (tenants.length === 0) return null;
  const abilities: Record<string, string> = {
    viewer: "You can see its devices",
    operator: "You can control its devices",
    admin: "You look after it and its members",
  };
  async function leave(slug: string): Promise<void> {
    await api.post("/tenants/{slug}/leave", { path: { slug } });
    await identify();
  }
  return (
    <Card title="Shared with you" flush>
      {tenants.map((tenant) => (
        <Row
          key={tenant.slug}
          icon={mdiHomeGroup}
          tone="info"
          title={tenant.name}
          detail={abilities[tenant.role ?? ""]}
        >
          {tenant.role === "admin" && (
            <Button small href={`people/tenants/${tenant.slug}`} aria-label={`Manage ${tenant.name}`}>
              Manage
            </Button>
          )}
          {!tenant.only_admin && (
            <Button small kind="plain" aria-label={`Leave ${tenant.name}`} onClick={() => setLeaving(tenant)}>
              Leave
            </Button>
          )}
        </Row>
      ))}
      {leaving && (
        <Confirm
          title={`Leave ${leaving.name}?`}
          confirm="Leave"
          danger
          onConfirm={() => leave(leaving.slug)}
          onClose={() => setLeaving(undefined)}
        >
          You and your tokens lose its devices, until someone adds you again.
        </Confirm>
      )}
    </Card>
  );
}

function Security({ user }: { user: Identity }): VNode {
  const sessions = useLoad(() => api.all("/auth/sessions"), []);
  return (
    <>
      {user.has_password && <Password user={user} onChanged={sessions.reload} />}
      <LinkedProviders />
      <Sessions sessions={sessions} />
    </>
  );
}

function Password({ user, onChanged }: { user: Identity; onChanged: () => void }): VNode {
  const [current, setCurrent] = useState("");
  const [wanted, setWanted] = useState("");
  const change = useAction(async () => {
    await api.put("/auth/change-password", { body: { current_password: current, new_password: wanted } });
    setCurrent("");
    setWanted("");
    toast("Your password is changed");
    onChanged();
  });
  return (
    <Card title="Password" intro="Changing it signs you out everywhere else.">
      <Form action={change}>
        {/* It tells a password manager whose password this is. */}
        <input hidden readOnly autocomplete="username" value={user.username ?? user.email ?? ""} />
        <div class="columns">
          <TextField
            label="Current password"
            name="current_password"
            type="password"
            autocomplete="current-password"
            required
            value={current}
            onChange={setCurrent}
          />
          <NewPasswordField label="New password" name="new_password" value={wanted} onChange={setWanted} />
        </div>
        <div class="actions">
          <Button type="submit" busy={change.busy}>
            Change password
          </Button>
        </div>
      </Form>
    </Card>
  );
}
