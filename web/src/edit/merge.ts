type Fields = Record<string, unknown>;

const isObject = (value: unknown): value is Fields => typeof value === "object" && !!value && !Array.isArray(value);
const isTexts = (value: unknown): value is string[] | undefined =>
  value === undefined || (Array.isArray(value) && value.every((item) => typeof item === "string"));
const namesOf = (...objects: Fields[]): string[] => [...new Set(objects.flatMap(Object.keys))];

/** A list of texts counts as a set, and an empty one as none. */
export function same(a: unknown, b: unknown): boolean {
  if (isObject(a) && isObject(b)) return namesOf(a, b).every((name) => same(a[name], b[name]));
  if (isTexts(a) && isTexts(b)) return added(a, b).length + added(b, a).length === 0;
  return JSON.stringify(a) === JSON.stringify(b);
}

export function added(before: string[] = [], after: string[] = []): string[] {
  const had = new Set(before);
  return after.filter((item) => !had.has(item));
}

/** Does to theirs what mine did to the base: field by field, and in a list of texts entry by entry. */
export function merged<T>(base: T, mine: T, theirs: T): T {
  if (same(base, mine)) return theirs;
  if (isObject(base) && isObject(mine) && isObject(theirs)) {
    const fields = namesOf(mine, theirs).map((name) => [name, merged(base[name], mine[name], theirs[name])]);
    return Object.fromEntries(fields) as T;
  }
  if (isTexts(base) && isTexts(mine) && isTexts(theirs)) {
    const kept = added(added(mine, base), theirs);
    return [...kept, ...added(kept, added(base, mine))] as T;
  }
  return mine;
}

/** The fields of after that differ from before. */
export function changed<T extends object>(before: T, after: T): Partial<T> {
  return Object.fromEntries(
    Object.entries(after).filter(([name, value]) => !same(before[name as keyof T], value)),
  ) as Partial<T>;
}
