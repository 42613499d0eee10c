import { useCallback, useEffect, useRef, useState } from "preact/hooks";

export interface Load<T> {
  /** The last result. It stays while the next one loads. */
  data: T | undefined;
  error: unknown;
  loading: boolean;
  reload: () => void;
}

/** Calls load at first and whenever one of the inputs changes. A result that has been overtaken is dropped. */
export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, inputs: unknown[]): Load<T> {
  const [state, setState] = useState<Omit<Load<T>, "reload">>({ data: undefined, error: undefined, loading: true });
  const [round, setRound] = useState(0);
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    setState((was) => (was.loading ? was : { ...was, loading: true }));
    load(signal).then(
      (data) => signal.aborted || setState({ data, error: undefined, loading: false }),
      (error: unknown) => signal.aborted || setState((was) => ({ data: was.data, error, loading: false })),
    );
    return () => controller.abort();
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
