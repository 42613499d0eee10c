import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { isPerson } from "../api/session";
import { finishSignIn, goOn } from "../app/next";
import { navigate, place } from "../app/router";
import {
  Button,
  Checkbox,
  ErrorState,
  Form,
  Loading,
  Notice,
  Segmented,
  Solo,
  TextField,
  useAction,
  useLoad,
} from "../kit";
import { takeDemoSignIn } from "./demo";
import { ProviderButtons, providerFailure } from "./Providers";
import "./account.css";

type Status = Schemas["SetupStatus"] & { providers: Schemas["OfferedProvider"][] };

/** Returns the ways of signing in, or nothing if the visitor has been sent on. */
async function arrive(): Promise<Status | undefined> {
  const demo = takeDemoSignIn();
  // The link of an earlier run leads to the form.
  if (demo && (await api.post("/auth/login", { body: demo }).catch(() => false))) return void (await finishSignIn());
  const { query } = place.peek();
  if (isPerson() && !query.has("error")) return void goOn();
  const [status, providers] = await Promise.all([api.get("/setup/status"), api.all("/auth/oauth/providers")]);
  // An add-on has its admins without setup, and a provider may be how a visitor was told to sign in.
  const isNew = status.setup_required && status.auth_strategy !== "ha-ingress" && providers.length === 0;
  if (!isNew || query.has("skip_setup") || query.has("error")) return { ...status, providers };
  navigate(`setup${location.search}${location.hash}`, { replace: true });
  return undefined;
}

export default function LoginPage(): VNode {
  const { data, error, reload } = useLoad(arrive, []);
  const code = place.value.query.get("error");
  const failure = code ? <Notice tone="danger">{providerFailure(code)}</Notice> : null;
  if (failure && isPerson()) {
    return (
      <Solo title="That did not work">
        {failure}
        <Button kind="primary" onClick={() => goOn()}>
          Go back
        </Button>
      </Solo>
    );
  }
  if (data) return <SignIn status={data} failure={failure} />;
  if (!error) return <Loading />;
  return (
    <Solo title="Sign in">
      <ErrorState error={error} onRetry={reload} />
    </Solo>
  );
}

function SignIn({ status, failure }: { status: Status; failure: VNode | null }): VNode {
  const hasPasswords = status.methods.includes("password") && !status.setup_required;
  const [method, setMethod] = useState(hasPasswords ? "password" : "ha_token");
  const [username, setUsername] = useState("");
  const [secret, setSecret] = useState("");
  const [remember, setRemember] = useState(false);
  useEffect(() => setSecret(""), [method]);

  const signIn = useAction(async () => {
    const proof = method === "password" ? { username, password: secret } : { ha_token: secret.trim() };
    await api.post("/auth/login", { body: { ...proof, remember_me: remember } });
    await finishSignIn();
  });

  const footer = status.setup_required ? (
    <a href={`setup${location.search}`}>Set up the first account</a>
  ) : (
    status.registration === "open" && (
      <>
        New here? <a href={`register${location.search}`}>Make an account</a>
      </>
    )
  );
  return (
    <Solo title="Sign in" intro="Latchkey keeps the keys to this home." footer={footer}>
      {failure}
      {hasPasswords && (
        <Segmented
          label="Way to sign in"
          value={method}
          onChange={setMethod}
          options={[
            { value: "password", label: "Account" },
            { value: "ha_token", label: "Home Assistant" },
          ]}
        />
      )}
      <Form action={signIn}>
        {method === "password" ? (
          <>
            <TextField
              label="Username or email"
              name="username"
              autocomplete="username"
              verbatim
              required
              value={username}
              onChange={setUsername}
            />
            <TextField
              label="Password"
              name="password"
              type="password"
              autocomplete="current-password"
              required
              value={secret}
              onChange={setSecret}
            />
          </>
        ) : (
          <TextField
            key="token"
            label="Access token"
            name="ha_token"
            type="password"
            autocomplete="off"
            hint="Make one in Home Assistant, under your profile, Security. Latchkey asks whose it is, and does not keep it."
            required
            value={secret}
            onChange={setSecret}
          />
        )}
        <div class="cluster spread">
          <Checkbox label="Keep me signed in" checked={remember} onChange={setRemember} />
          {method === "password" && <a href="reset">Forgotten it?</a>}
        </div>
        <Button kind="primary" type="submit" busy={signIn.busy}>
          Sign in
        </Button>
      </Form>
      <ProviderButtons providers={status.providers} remember={remember} />
    </Solo>
  );
}
