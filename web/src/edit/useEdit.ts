import { useRef } from "preact/hooks";
import type { Tagged } from "../api/client";
import { ApiError } from "../api/error";
import { changed, merged, same } from "./merge";

/** A field's name as the form shows it, or else the sentences for a change of it. */
type Words<Value> = string | ((before: Value, after: Value) => string[] | Promise<string[]>);

export interface Editing<Thing, Draft, Saved> {
  /** What the form was filled from. Only the first counts. */
  thing: Thing;
  read: () => Promise<Tagged<Thing>>;
  draftOf: (thing: Thing) => Draft;
  words: { [Field in keyof Draft]?: Words<Draft[Field]> };
  /** Sends what differs between the latest and the draft, and no more. */
  write: (latest: Thing, draft: Draft, ifMatch: string) => Promise<Saved>;
}

/** It stops a save, so that the person sees the other edit first. */
export class ChangedMeanwhile extends Error {
  constructor(sentences: string[]) {
    const next = "Nothing is saved yet. The form now has that change and yours. Check it, and save again.";
    super(["This was changed while you were editing.", ...sentences, next].join(" "));
  }
}

/**
 * Returns the function that saves a form's draft, which never undoes a newer change. If there is one, it gives setDraft
 * the draft on top of that, and throws what a Form then shows. It gives undefined when there is nothing to send.
 */
export function useEdit<Thing, Draft extends object, Saved>(
  editing: Editing<Thing, Draft, Saved>,
): (draft: Draft, setDraft: (draft: Draft) => void) => Promise<Saved | undefined> {
  const { read, draftOf, words, write } = editing;
  const base = useRef(editing.thing);
  return async function save(draft, setDraft): Promise<Saved | undefined> {
    for (let triesLeft = 2; ; triesLeft--) {
      const latest = await read();
      const [before, theirs] = [draftOf(base.current), draftOf(latest.data)];
      const both = merged(before, draft, theirs);
      // That is so too when an earlier save arrived, and its reply did not.
      if (same(both, theirs)) return undefined;
      if (!same(before, theirs)) {
        const sentences = await describe(words, before, theirs);
        base.current = latest.data;
        setDraft(both);
        throw new ChangedMeanwhile(sentences);
      }
      try {
        return await write(latest.data, both, latest.tag);
      } catch (error) {
        if (!(error instanceof ApiError && error.status === 412 && triesLeft > 0)) throw error;
      }
    }
  };
}

async function describe<Draft extends object>(
  words: Editing<unknown, Draft, unknown>["words"],
  before: Draft,
  after: Draft,
): Promise<string[]> {
  const sentences: string[] = [];
  for (const field of Object.keys(changed(before, after)) as (keyof Draft)[]) {
    const say: Words<Draft[keyof Draft]> | undefined = words[field];
    if (typeof say === "string") sentences.push(`${say} ${stateOf(after[field])}.`);
    else if (say) sentences.push(...(await say(before[field], after[field])));
  }
  return sentences;
}

function stateOf(value: unknown): string {
  if (typeof value === "boolean") return value ? "is now on" : "is now off";
  const items: unknown[] = [value ?? []].flat();
  if (!items.every((item) => typeof item === "string" || typeof item === "number")) return "has changed";
  return items.join("") ? `is now “${items.join(", ")}”` : "is now empty";
}
