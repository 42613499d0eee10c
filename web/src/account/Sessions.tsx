import { mdiCellphone, mdiConsole, mdiLaptop } from "@mdi/js";
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { api, type Schemas } from "../api/client";
import { caller } from "../api/transport";
import { signOut } from "../app/next";
import { Badge, Button, Card, Confirm, Loaded, Row, Time, toast, toastError, type Load } from "../kit";

type Session = Schemas["Session"];

// Most browsers also claim to be those after them.
const browsers = Object.entries({ Edge: /Edg/, Firefox: /Firefox|FxiOS/, Chrome: /Chrome|CriOS/, Safari: /Safari/ });
const systems = Object.entries({
  iPhone: /iPhone/,
  iPad: /iPad/,
  Android: /Android/,
  Windows: /Windows/,
  macOS: /Mac OS/,
  Linux: /Linux/,
});

function describe(agent: string): { title: string; icon: string } {
  const [browser, system] = [browsers, systems].map((names) => names.find(([, sign]) => sign.test(agent))?.[0]);
  if (!browser) return { title: agent.split("/")[0] || "A program", icon: mdiConsole };
  return {
    title: system ? `${browser} on ${system}` : browser,
    icon: agent.includes("Mobile") ? mdiCellphone : mdiLaptop,
  };
}

export function Sessions({ sessions }: { sessions: Load<Session[]> }): VNode | null {
  const [endingAll, setEndingAll] = useState(false);
  // Under ingress nobody signs in, so most people have none.
  if (sessions.data?.length === 0) return null;

  async function end({ id }: Session): Promise<void> {
    await api.delete("/auth/sessions/{id}", { path: { id } }).then(() => toast("Signed out there"), toastError);
    sessions.reload();
  }
  async function endAll(): Promise<void> {
    const end = (): Promise<undefined> => api.post("/auth/logout-all").then(() => undefined);
    await (caller.value?.source === "session" ? signOut(end) : end().then(sessions.reload));
  }

  const endAllButton = (
    <Button small onClick={() => setEndingAll(true)}>
      Sign out everywhere
    </Button>
  );
  return (
    <Card title="Where you are signed in" actions={endAllButton} flush>
      <Loaded load={sessions}>
        {(list) =>
          list.map((session) => {
            const { title, icon } = describe(session.user_agent);
            const detail = (
              <>
                {session.address} · active <Time at={session.renewed_at} />
              </>
            );
            return (
              <Row key={session.id} icon={icon} title={title} detail={detail}>
                {session.current ? (
                  <Badge tone="success">This one</Badge>
                ) : (
                  <Button small kind="plain" aria-label={`Sign out ${title}`} onClick={() => end(session)}>
                    Sign out
                  </Button>
                )}
              </Row>
            );
          })
        }
      </Loaded>
      {endingAll && (
        <Confirm
          title="Sign out everywhere?"
          confirm="Sign out"
          danger
          onConfirm={endAll}
          onClose={() => setEndingAll(false)}
        >
          Every browser and program in this list will have to sign in again. Your tokens go on working.
        </Confirm>
      )}
    </Card>
  );
}
