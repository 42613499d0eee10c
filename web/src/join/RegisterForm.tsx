import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api } from "../api/client";
import { finishSignIn } from "../app/next";
import { Button, EmailField, Form, NewPasswordField, Notice, TextField, useAction } from "../kit";

interface RegisterFormProps {
  /** The token of an invitation to accept along with it, and the address that it is for. */
  invitation?: string;
  address?: string | null;
}

export function RegisterForm({ invitation, address }: RegisterFormProps): VNode {
  const [name, setName] = useState("");
  const [email, setEmail] = useState(address ?? "");
  const [password, setPassword] = useState("");
  const [next, setNext] = useState<string>();

  const register = useAction(async () => {
    const made = await api.post("/auth/register", { body: { display_name: name, email, password, invitation } });
    if (made.verification_required) return setNext(made.message);
    // Registering does not tell whether the address was taken, so signing in may fail.
    await api.post("/auth/login", { body: { email, password } }).then(
      () => finishSignIn(invitation && "/home"),
      () => setNext(made.message),
    );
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
