import { mdiEmailCheckOutline } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api } from "../api/client";
import { identify } from "../api/session";
import { place } from "../app/router";
import { Button, Form, Notice, Solo, useAction } from "../kit";

/** It waits for a click, since mail scanners open links. */
export default function VerifyPage(): VNode {
  const token = place.value.hash;
  const [email, setEmail] = useState<string>();
  const verify = useAction(async () => {
    setEmail((await api.post("/auth/verify-email", { body: { token } })).email);
    await identify();
  });
  if (email) {
    return (
      <Solo icon={mdiEmailCheckOutline} title="Address confirmed" intro={`${email} is yours.`}>
        <Button kind="primary" href="home">
          Continue
        </Button>
      </Solo>
    );
  }
  return (
    <Solo
      icon={mdiEmailCheckOutline}
      title="Confirm your address"
      intro="Do this only if you asked for this mail yourself."
    >
      {token ? (
        <Form action={verify}>
          <Button kind="primary" type="submit" busy={verify.busy}>
            Confirm
          </Button>
        </Form>
      ) : (
        <Notice tone="warning">This link is not whole. Open the one in the mail again.</Notice>
      )}
    </Solo>
  );
}
