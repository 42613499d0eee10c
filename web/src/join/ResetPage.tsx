import { mdiLockReset } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api } from "../api/client";
import { identify } from "../api/session";
import { navigate, place } from "../app/router";
import { Button, EmailField, Form, Loaded, NewPasswordField, Notice, Solo, toast, useAction, useLoad } from "../kit";

export default function ResetPage(): VNode {
  const token = place.value.hash;
  return token ? <ChoosePassword token={token} /> : <AskForLink />;
}

function AskForLink(): VNode {
  const setup = useLoad((signal) => api.get("/setup/status", { signal }), []);
  const [email, setEmail] = useState("");
  const [answer, setAnswer] = useState<string>();
  const ask = useAction(async () =>
    setAnswer((await api.post("/auth/password-reset/request", { body: { email } })).message),
  );
  return (
    <Solo icon={mdiLockReset} title="Forgot your password?" footer={<a href="login">Back to sign in</a>}>
      <Loaded load={setup}>
        {({ password_reset }) =>
          answer || !password_reset ? (
            <Notice>{answer ?? "This Latchkey sends no mail. Ask an admin of the home for a reset link."}</Notice>
          ) : (
            <Form action={ask}>
              <EmailField autofocus value={email} onChange={setEmail} />
              <Button kind="primary" type="submit" busy={ask.busy}>
                Send me a link
              </Button>
            </Form>
          )
        }
      </Loaded>
    </Solo>
  );
}

function ChoosePassword({ token }: { token: string }): VNode {
  const [password, setPassword] = useState("");
  const reset = useAction(async () => {
    await api.post("/auth/password-reset/confirm", { body: { token, new_password: password } });
    await identify();
    navigate("login", { replace: true });
    toast("Your password is changed. Sign in with it.");
  });
  return (
    <Solo
      icon={mdiLockReset}
      title="Choose a new password"
      intro="This signs you out everywhere."
      footer={<a href="reset">Ask for a new link</a>}
    >
      <Form action={reset}>
        <NewPasswordField label="New password" name="new_password" autofocus value={password} onChange={setPassword} />
        <Button kind="primary" type="submit" busy={reset.busy}>
          Set password
        </Button>
      </Form>
    </Solo>
  );
}
