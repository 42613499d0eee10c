import { useEffect, useState } from "preact/hooks";

/** A slow device has this long to confirm, before its control goes back to what it last said. */
const confirmMs = 3000;

type Wishing<T> = [shown: T, wish: (value: T, send: () => Promise<boolean>) => Promise<void>];

/** Lets a control show what was asked for until the device confirms it, or fails to. */
export function useWish<T>(actual: T): Wishing<T> {
  const [wish, setWish] = useState<{ value: T; sent?: true }>();
  useEffect(() => {
    if (!wish?.sent) return;
    if (wish.value === actual) return setWish(undefined);
    const timer = setTimeout(() => setWish(undefined), confirmMs);
    return () => clearTimeout(timer);
  }, [wish, actual]);

  async function make(value: T, send: () => Promise<boolean>): Promise<void> {
    const made = { value };
    setWish(made);
    const sent = await send();
    setWish((latest) => (latest !== made ? latest : sent ? { value, sent } : undefined));
  }
  return [wish ? wish.value : actual, make];
}
