import { signal } from "@preact/signals";
import { apiURL, type Query } from "./base";
import { api } from "./client";
import { ApiError } from "./error";
import { guestPass } from "./transport";

export interface Following<Message> {
  /** Called for each attempt, so that it can say where to resume. */
  query?: () => Query;
  onMessage: (message: Message) => void;
  onOpen?: () => void;
  /** The socket has closed, and will be tried again. The error says why, if the server would tell. */
  onClose?: (error?: ApiError) => void;
  /** A socket that is silent for this long is taken for dead. Leave it out if the server sends no heartbeats. */
  silenceMs?: number;
}

/** While the page is signing out, a closed socket stays closed. */
export const leaving = signal(false);

const firstWaitMs = 500;
const longestWaitMs = 15_000;
/** Ingress accepts an upgrade before it asks Latchkey, so opening alone proves nothing. */
const steadyMs = 5_000;

/** Follows a WebSocket under /api/v1 until the returned function is called. It reconnects by itself. */
export function follow<Message>(path: string, following: Following<Message>): () => void {
  let socket: WebSocket | undefined;
  let timer: number | undefined;
  let waitMs = firstWaitMs;
  let beganAt = 0;
  let stopped = false;

  function connect(): void {
    const url = new URL(apiURL(path, { ...following.query?.(), token: guestPass.peek() }), location.href);
    url.protocol = url.protocol.replace("http", "ws");
    beganAt = Date.now();
    socket = new WebSocket(url);
    socket.onopen = () => following.onOpen?.();
    socket.onclose = () => void retry();
    socket.onmessage = (event: MessageEvent<string>) => {
      expectMessage();
      following.onMessage(JSON.parse(event.data) as Message);
    };
    expectMessage();
  }

  function expectMessage(): void {
    clearTimeout(timer);
    if (following.silenceMs) timer = setTimeout(() => void retry(), following.silenceMs);
  }

  function drop(): void {
    clearTimeout(timer);
    if (!socket) return;
    const old = socket;
    socket = undefined;
    old.onclose = old.onmessage = null;
    // Closing one that is still connecting would be logged as an error.
    if (old.readyState === WebSocket.CONNECTING) old.onopen = () => old.close();
    else old.close();
  }

  async function retry(): Promise<void> {
    drop();
    if (leaving.peek()) {
      timer = setTimeout(() => void retry(), firstWaitMs);
      return;
    }
    if (Date.now() - beganAt > steadyMs) waitMs = firstWaitMs;
    // A browser does not tell why an upgrade failed. A request does, and renews the session on its way.
    const error = await api.get("/events", { query: { limit: 1 } }).then(
      () => undefined,
      (failure: unknown) => (failure instanceof ApiError ? failure : undefined),
    );
    if (stopped) return;
    timer = setTimeout(connect, waitMs * (1 + Math.random() / 2));
    waitMs = Math.min(waitMs * 2, longestWaitMs);
    following.onClose?.(error);
  }

  connect();
  return () => {
    stopped = true;
    drop();
  };
}
