import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { ApiError } from "../api/error";
import { finishSignIn } from "../app/next";
import { Button, EmailField, Form, NewPasswordField, Notice, TextField, toast, useAction } from "../kit";

/** An invitation to accept along with it. */
type Invitation = Schemas["InvitationPreview"] & { token: string };

const failedWith = (error: unknown, ...statuses: number[]): error is ApiError =>
  error instanceof ApiError && statuses.includes(error.status);

/** Accepts for someone who has signed in, unless registering has, and says so if their account is not new. */
async function join({ token, tenant_name }: Invitation): Promise<void> {
  try {
    await api.post("/tenants/invitations/accept", { body: { token } });
    toast(`You had an account already. It has joined ${tenant_name}.`);
  } catch (error) {
    if (failedWith(error, 409)) return toast(`You are in ${tenant_name} already.`);
    const { tenants } = await api.get("/auth/whoami");
    if (!failedWith(error, 404) || !tenants.some(({ name }) => name === tenant_name)) throw error;
  }
}

export function RegisterForm({ invitation }: { invitation?: Invitation }): VNode {
  const address = invitation?.email;
  const [name, setName] = useState("");
  const [email, setEmail] = useState(address ?? "");
  const [password, setPassword] = useState("");
  const [next, setNext] = useState<string>();

  const register = useAction(async () => {
    // The address may have an account, and a press whose reply was lost may have used the invitation.
    const made = await api
      .post("/auth/register", { body: { display_name: name, email, password, invitation: invitation?.token } })
      .catch((error: unknown) => {
        if (failedWith(error, 404, 409)) return error;
        throw error;
      });
    const refused = made instanceof ApiError;
    if (!refused && made.verification_required && !invitation) return setNext(made.message);
    // With a mail server, only signing in tells whether the account is there and theirs.
    try {
      await api.post("/auth/login", { body: { email, password } });
    } catch (error) {
      if (!refused) return setNext(made.message);
      if (made.status === 404) throw made;
      if (!failedWith(error, 401)) throw error;
      throw new Error("This address has an account already, with another password. Give that one, or sign in below.", {
        cause: error,
      });
    }
    if (invitation && (refused || made.mail_sent)) await join(invitation);
    else if (refused) toast("You had an account already, and are signed in to it.");
    else if (made.had_account) toast(`You had an account already. It has joined ${invitation?.tenant_name}.`);
    await finishSignIn(invitation && "/home");
  });
  if (next) return <Notice title="One more step">{next}</Notice>;
  return (
    <Form action={register}>
      <TextField label="Your name" name="display_name" autocomplete="name" value={name} onChange={setName} />
      <EmailField disabled={!!address} value={email} onChange={setEmail} />
      <NewPasswordField label="Password" name="password" value={password} onChange={setPassword} />
      <Button kind="primary" type="submit" busy={register.busy}>
        {invitation ? "Make an account and join" : "Make an account"}
      </Button>
    </Form>
  );
}
