import { createContext } from "preact";
import { useContext, useEffect } from "preact/hooks";
import type { HomeStore } from "./store";

export { HomeStore, type Device } from "./store";

export const HomeContext = createContext<HomeStore | undefined>(undefined);

/** Returns the caller's home, and has it read and kept current. Call it once in a page, and pass the store down. */
export function useHome(): HomeStore {
  const home = useContext(HomeContext);
  if (!home) throw new Error("useHome needs a page that is inside the shell");
  useEffect(() => home.want(), [home]);
  return home;
}
