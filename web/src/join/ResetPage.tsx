import { mdiLockReset } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api } from "../api/client";
import { ApiError } from "../api/error";
import { identify } from "../api/session";
import { navigate, place } from "../app/router";
import { Button, EmailField, Form, Loaded, NewPasswordField, Notice, Solo, toast, useAction, useLoad } from "../kit";

export default function ResetPage(): VNode {
  const token = place.value.hash;
  return token ? <ChoosePassword key={token} token={token} /> : <AskForLink />;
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
  const target = useLoad((signal) => api.post("/auth/password-reset/preview", { body: { token }, signal }), [token], {
    follows: false,
  });
  const reset = useAction(async () => {
    await api.post("/auth/password-reset/confirm", { body: { token, new_password: password } });
    await identify();
    navigate("login", { replace: true });
    toast("Your password is changed. Sign in with it.");
  });
  const footer = <a href="reset">Ask for a new link</a>;
  if (!target.data && target.error instanceof ApiError && target.error.status === 400) {
    return (
      <Solo
        icon={mdiLockReset}
        title="This link no longer works"
        intro="It has been used, or is over an hour old."
        footer={footer}
      />
    );
  }
  return (
    <Solo icon={mdiLockReset} title="Choose a new password" intro="This signs you out everywhere." footer={footer}>
      <Loaded load={target}>
        {({ name, login }) => (
          <Form action={reset}>
            <p>
              For the account <strong>{login}</strong>
              {name !== login && ` (${name})`}.
            </p>
            {/* It tells a password manager whose password this is. */}
            <input hidden readOnly autocomplete="username" value={login} />
            <NewPasswordField
              label="New password"
              name="new_password"
              autofocus
              value={password}
              onChange={setPassword}
            />
            <Button kind="primary" type="submit" busy={reset.busy}>
              Set password
            </Button>
          </Form>
        )}
      </Loaded>
    </Solo>
  );
}
