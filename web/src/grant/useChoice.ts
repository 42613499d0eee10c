import { useEffect, useRef, useState } from "preact/hooks";
import { without, type Grant, type Level } from "./model";
import { loadPreview, type Bounds } from "./preview";
import { choose, inherited, reachesAcross, type Node } from "./tree";

export type Choose = (node: Node, level: Level) => void;

/**
 * Sets a node's level. Only the policy knows whether a label or a pattern would still give what is set to None, so it
 * is denied at once, and that entry is dropped again if the policy finds it needless.
 */
export function useChoice(grant: Grant, { keyId, tenant }: Bounds, onChange: (grant: Grant) => void): Choose {
  const [doubted, setDoubted] = useState<Node[]>([]);
  const latest = useRef({ grant, onChange });
  latest.current = { grant, onChange };
  useEffect(() => {
    if (doubted.length === 0) return;
    const controller = new AbortController();
    const undenied = (nodes: Node[]): Grant =>
      without(
        grant,
        ["deny"],
        nodes.flatMap(({ selectors }) => selectors),
      );
    loadPreview(undenied(doubted), { keyId, tenant }, true, controller.signal).then(
      ({ levels }) => {
        if (latest.current.grant !== grant) return;
        setDoubted([]);
        latest.current.onChange(undenied(doubted.filter(({ entities }) => !entities.some(({ id }) => levels.has(id)))));
      },
      // The entry stays, which is the safe side.
      () => undefined,
    );
    return () => controller.abort();
  }, [grant, doubted, keyId, tenant]);

  return (node, level) => {
    const next = choose(grant, node, level);
    const isDoubt = level === "none" && node.entities.length > 0 && !inherited(grant, node) && reachesAcross(next);
    if (isDoubt) setDoubted([...doubted, node]);
    onChange(next);
  };
}
