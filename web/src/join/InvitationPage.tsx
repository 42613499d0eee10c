import { mdiHomeHeart } from "@mdi/js";
import type { VNode } from "preact";
import { api } from "../api/client";
import { ApiError } from "../api/error";
import { isPerson, me } from "../api/session";
import { finishSignIn, loginLink } from "../app/next";
import { place } from "../app/router";
import { Button, ErrorState, Form, Loading, Notice, relativeTime, Solo, useAction, useLoad } from "../kit";
import { RegisterForm } from "./RegisterForm";

const powers = { viewer: "see it", operator: "see and control it", admin: "control it and invite others" };

export default function InvitationPage(): VNode {
  const token = place.value.hash;
  const preview = useLoad((signal) => api.post("/tenants/invitations/preview", { body: { token }, signal }), [token], {
    follows: false,
  });
  const accept = useAction(async () => {
    await api.post("/tenants/invitations/accept", { body: { token } });
    await finishSignIn("/home");
  });
  const { data, error } = preview;

  if (error instanceof ApiError && [400, 404, 410, 422].includes(error.status)) {
    return (
      <Solo
        icon={mdiHomeHeart}
        title="This invitation no longer works"
        intro="It has been used, withdrawn or has run out. Ask whoever sent it for a new one."
        footer={<a href="home">Go to Latchkey</a>}
      />
    );
  }
  if (!data) {
    return (
      <Solo icon={mdiHomeHeart} title="Invitation">
        {error ? <ErrorState error={error} onRetry={preview.reload} /> : <Loading />}
      </Solo>
    );
  }
  const registers = !isPerson() && data.can_register;
  return (
    <Solo
      icon={mdiHomeHeart}
      title={`Join ${data.tenant_name}`}
      intro={`${data.invited_by ?? "The owner"} invites you to ${powers[data.role]}. This runs out ${relativeTime(data.expires_at)}.`}
      footer={
        registers && (
          <>
            Have an account? <a href={loginLink()}>Sign in</a>
          </>
        )
      }
    >
      {isPerson() ? (
        <Form action={accept}>
          {data.email && data.email !== me()?.email && (
            <Notice tone="warning">
              This is for {data.email}, which is not the address of your account. If it is yours, set it in{" "}
              <a href="profile">your profile</a> and open this link again.
            </Notice>
          )}
          <Button kind="primary" type="submit" busy={accept.busy}>
            Join as {me()?.name}
          </Button>
        </Form>
      ) : registers ? (
        <RegisterForm invitation={{ ...data, token }} />
      ) : (
        <Button kind="primary" href={loginLink()}>
          Sign in to join
        </Button>
      )}
    </Solo>
  );
}
