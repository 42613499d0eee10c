import { mdiClose, mdiEmailOutline, mdiLinkVariant, mdiPlus } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import {
  Button,
  Card,
  FormDialog,
  IconButton,
  Loaded,
  Row,
  SelectField,
  TextField,
  Time,
  toast,
  toastError,
  useLoad,
} from "../kit";
import { publicLink, SecretDialog } from "./parts";
import { labelOf, memberRoles, type MemberRole } from "./roles";

export function Invitations({ tenant }: { tenant: Schemas["Tenant"] }): VNode {
  const { slug } = tenant;
  // The tenant is read again when a member changes, which may end invitations.
  const invitations = useLoad((signal) => api.all("/tenants/{slug}/invitations", { path: { slug }, signal }), [tenant]);
  const [inviting, setInviting] = useState(false);
  const [link, setLink] = useState<string>();

  async function invite(role: MemberRole, email: string): Promise<void> {
    const made = await api.post("/tenants/{slug}/invitations", { path: { slug }, body: { role, email } });
    if (made.token) setLink(made.link ?? (await publicLink(`invitation#${made.token}`)));
    else toast(`The invitation is on its way to ${email}.`);
    setInviting(false);
    invitations.reload();
  }
  const withdraw = (id: string): Promise<void> =>
    api.delete("/tenants/{slug}/invitations/{id}", { path: { slug, id } }).then(invitations.reload, toastError);
  return (
    <Card
      flush
      title="Invitations"
      intro="Each works once, within 7 days."
      actions={
        <Button kind="primary" icon={mdiPlus} onClick={() => setInviting(true)}>
          Invite
        </Button>
      }
    >
      <Loaded load={invitations}>
        {(list) =>
          list.map(({ id, email, role, expires_at }) => (
            <Row
              key={id}
              icon={email ? mdiEmailOutline : mdiLinkVariant}
              title={email ?? "Anyone with the link"}
              detail={
                <>
                  {labelOf(memberRoles, role)} · expires <Time at={expires_at} />
                </>
              }
            >
              <IconButton
                icon={mdiClose}
                label={`Withdraw the invitation of ${email ?? "anyone with the link"}`}
                onClick={() => withdraw(id)}
              />
            </Row>
          ))
        }
      </Loaded>
      {inviting && <InviteDialog onInvite={invite} onClose={() => setInviting(false)} />}
      {link && (
        <SecretDialog title="Send this link" secrets={{ Link: link }} onClose={() => setLink(undefined)}>
          It lets one person join.
        </SecretDialog>
      )}
    </Card>
  );
}

interface InviteDialogProps {
  onInvite: (role: MemberRole, email: string) => Promise<void>;
  onClose: () => void;
}

function InviteDialog({ onInvite, onClose }: InviteDialogProps): VNode {
  const setup = useLoad((signal) => api.get("/setup/status", { signal }), []).data;
  const [role, setRole] = useState<MemberRole>("operator");
  const [email, setEmail] = useState("");
  return (
    <FormDialog
      title="Invite someone"
      submit={email && setup?.mail ? "Send" : "Make a link"}
      onSubmit={() => onInvite(role, email)}
      onClose={onClose}
    >
      <SelectField label="Role" name="role" options={memberRoles} value={role} onChange={setRole} />
      <TextField
        label="Email"
        name="email"
        type="email"
        autocomplete="off"
        hint={
          setup?.mail
            ? "Optional. The link is mailed there, and only an account with this address can accept."
            : "Optional. Only an account with this address can accept. Latchkey sends no mail, so you pass the link on."
        }
        value={email}
        onChange={setEmail}
      />
      {setup?.registration === "off" && (
        <p class="muted">
          They need an account already. To let them make one, change the setting registration to invitation.
        </p>
      )}
    </FormDialog>
  );
}
