import { ApiError } from "./error";

/** The Idempotency-Key of each request that may have arrived, though its reply did not. */
const unanswered = new Map<string, string>();

/** Whether the request may have been carried out all the same. A proxy's error has no code of Latchkey's. */
export const isLost = (error: unknown): boolean => !(error instanceof ApiError) || error.code === "";

// A page on plain HTTP has no crypto.randomUUID.
const newKey = (): string => crypto.getRandomValues(new Uint32Array(4)).join("-");

/** Sends a request under the same key until it is answered, so that pressing again makes no second thing. */
export async function once<Reply>(request: string, send: (key: string) => Promise<Reply>): Promise<Reply> {
  const isRepeat = unanswered.has(request);
  const key = unanswered.get(request) ?? newKey();
  unanswered.set(request, key);
  try {
    const reply = await send(key);
    unanswered.delete(request);
    return reply;
  } catch (error) {
    // That a repeat is turned away says nothing of the first.
    if (!isLost(error) && !isRepeat) unanswered.delete(request);
    throw error;
  }
}

/** What they made may have been deleted, and is then to be made anew. */
export function forgetUnanswered(): void {
  unanswered.clear();
}
