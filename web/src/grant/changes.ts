import { added } from "../edit/merge";
import { entries, lists, type Grant } from "./model";
import { listVerbs, selectorName, some, takesSelectors } from "./words";
import { loadPlaces } from "./places";

/** Says which rules were removed and added: "Removed: Control Front Door." */
export async function grantChanges(before: Grant, after: Grant): Promise<string[]> {
  // Without names it can still be told, in ids.
  const places = await loadPlaces().catch(() => undefined);
  const say = (what: string, from: Grant, to: Grant): string[] => {
    const rules = lists.flatMap((list) =>
      added(entries(from, list), entries(to, list)).map(
        (entry) => `${listVerbs[list]} ${takesSelectors(list) ? selectorName(entry, places, list) : entry}`,
      ),
    );
    return rules.length > 0 ? [`${what}: ${some(rules)}.`] : [];
  };
  return [...say("Removed", after, before), ...say("Added", before, after)];
}
