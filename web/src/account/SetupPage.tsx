import { mdiCheck } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { queryString } from "../api/base";
import { api } from "../api/client";
import { ApiError, fieldError } from "../api/error";
import { finishSignIn, nextPath } from "../app/next";
import { Button, ErrorState, Form, Loading, NewPasswordField, Solo, TextField, useAction, useLoad } from "../kit";

export default function SetupPage(): VNode {
  const { data, error, reload } = useLoad(() => api.get("/setup/status"), []);
  if (data?.setup_required) return <Wizard />;
  if (data) {
    return (
      <Solo icon={mdiCheck} title="Latchkey is set up" intro="There is nothing left to do here.">
        <Button kind="primary" href="./">
          Open Latchkey
        </Button>
      </Solo>
    );
  }
  if (!error) return <Loading />;
  return (
    <Solo title="Welcome to Latchkey">
      <ErrorState error={error} onRetry={reload} />
    </Solo>
  );
}

function Wizard(): VNode {
  const [step, setStep] = useState<"token" | "account">("token");
  const [token, setToken] = useState("");
  const [tokenError, setTokenError] = useState<string>();
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  const [email, setEmail] = useState("");

  const goToAccount = useAction(() => Promise.resolve(setStep("account")));
  const complete = useAction(async () => {
    try {
      await api.post("/setup/complete", {
        body: { token: token.trim(), username, password, email: email || undefined },
      });
    } catch (error) {
      const isWrong = error instanceof ApiError && error.code === "INVALID_CREDENTIALS";
      if (!isWrong && !fieldError(error, "token")) throw error;
      setTokenError("That is not the setup token. Each start makes a new one, so take the last in the log.");
      return setStep("token");
    }
    await finishSignIn();
  });

  if (step === "token") {
    const otherWays = (
      <a href={`login${queryString({ skip_setup: 1, next: nextPath() })}${location.hash}`}>Sign in another way</a>
    );
    return (
      <Solo
        key={step}
        title="Welcome to Latchkey"
        intro="Step 1 of 2: show that this home is yours."
        footer={otherWays}
      >
        <Form action={goToAccount}>
          <TextField
            label="Setup token"
            hint="Latchkey wrote it to its log as it started, and to the file setup.token in its data directory."
            error={tokenError}
            autocomplete="off"
            autofocus
            verbatim
            required
            value={token}
            onChange={(typed) => {
              setToken(typed);
              setTokenError(undefined);
            }}
          />
          <Button kind="primary" type="submit">
            Continue
          </Button>
        </Form>
      </Solo>
    );
  }
  return (
    <Solo key={step} title="Make your account" intro="Step 2 of 2: you will be the administrator.">
      <Form action={complete}>
        <TextField
          label="Username"
          name="username"
          autocomplete="username"
          autofocus
          verbatim
          required
          value={username}
          onChange={setUsername}
        />
        <NewPasswordField label="Password" name="password" value={password} onChange={setPassword} />
        <TextField
          label="Email (optional)"
          name="email"
          type="email"
          autocomplete="email"
          value={email}
          onChange={setEmail}
        />
        <div class="actions">
          <Button kind="plain" onClick={() => setStep("token")}>
            Back
          </Button>
          <Button kind="primary" type="submit" busy={complete.busy}>
            Finish
          </Button>
        </div>
      </Form>
    </Solo>
  );
}
