import { useCallback, useEffect, useRef, useState } from "preact/hooks";
import { ApiError } from "../api/error";
import { isHeld } from "./leave";
import { markStale, whenStale } from "./stale";

export interface Load<T> {
  /** The last result. It stays while the next one loads. */
  data: T | undefined;
  error: unknown;
  loading: boolean;
  reload: () => void;
}

/** Whether a failure says that the thing is gone or no longer the caller's, and not just that it cannot be had now. */
const isFinal = (error: unknown): boolean => error instanceof ApiError && [401, 403, 404].includes(error.status);

/**
 * Calls load at first and whenever one of the inputs changes. A result that has been overtaken is dropped. It also calls
 * it, without a sign of loading, when the server says that something has changed, unless follows is false.
 */
export function useLoad<T>(
  load: (signal: AbortSignal) => Promise<T>,
  inputs: unknown[],
  { follows = true } = {},
): Load<T> {
  const [state, setState] = useState<Omit<Load<T>, "reload">>({ data: undefined, error: undefined, loading: true });
  const [round, setRound] = useState(0);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    async function read(unasked: boolean): Promise<void> {
      if (signal.aborted) return;
      const result = await load(signal).then(
        (data) => ({ data, error: undefined }),
        (error: unknown) => ({ error }),
      );
      if (signal.aborted || (unasked && result.error && !isFinal(result.error))) return;
      if (unasked && isHeld.peek()) markStale();
      else setState((was) => ({ ...was, ...result, loading: false }));
    }
    setState((was) => (was.loading ? was : { ...was, loading: true }));

    // One read runs at a time, and one at most waits, so a slow link still gets its answers.
    let last = read(false);
    let waits = false;
    const unfollow = whenStale(() => {
      if (!follows || waits) return;
      waits = true;
      last = last.then(() => ((waits = false), read(true)));
    });
    return () => (unfollow(), controller.abort());
    // eslint-disable-next-line react-hooks/exhaustive-deps -- The caller names the inputs.
  }, [round, ...inputs]);
  return { ...state, reload: useCallback(() => setRound((n) => n + 1), []) };
}

export interface Action<Args extends unknown[] = []> {
  /** Never rejects, and does nothing while busy. It tells whether the work succeeded. */
  run: (...args: Args) => Promise<boolean>;
  busy: boolean;
  error: unknown;
}

/** Tracks work that the user sets off. */
export function useAction<Args extends unknown[]>(work: (...args: Args) => Promise<unknown>): Action<Args> {
  const [state, setState] = useState<{ busy: boolean; error: unknown }>({ busy: false, error: undefined });
  const running = useRef(false);
  async function run(...args: Args): Promise<boolean> {
    if (running.current) return false;
    running.current = true;
    setState({ busy: true, error: undefined });
    try {
      await work(...args);
      setState({ busy: false, error: undefined });
      return true;
    } catch (error) {
      setState({ busy: false, error });
      return false;
    } finally {
      running.current = false;
    }
  }
  return { ...state, run };
}

/** Returns the value once it has stopped changing. */
export function useDebounced<T>(value: T, delayMs = 200): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(() => value), delayMs);
    return () => clearTimeout(timer);
  }, [value, delayMs]);
  return settled;
}
