import type { VNode } from "preact";
import { api } from "../api/client";
import { Loaded, Notice, Solo, useLoad } from "../kit";
import { RegisterForm } from "./RegisterForm";

export default function RegisterPage(): VNode {
  const setup = useLoad((signal) => api.get("/setup/status", { signal }), []);
  return (
    <Solo
      title="Make an account"
      footer={
        <>
          Have one already? <a href={`login${location.search}`}>Sign in</a>
        </>
      }
    >
      <Loaded load={setup}>
        {({ registration }) =>
          registration === "open" ? (
            <RegisterForm />
          ) : (
            <Notice>
              Ask the owner of this home for {registration === "invitation" ? "an invitation" : "an account"}.
            </Notice>
          )
        }
      </Loaded>
    </Solo>
  );
}
