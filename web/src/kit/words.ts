export function capital(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** "1 light" or "1,200 lights". */
export function count(n: number, one: string, many = `${one}s`): string {
  return `${n.toLocaleString()} ${n === 1 ? one : many}`;
}

/** Returns a test of whether a text has every word of the search, whatever its case and accents. */
export function matcher(search: string): (text: string) => boolean {
  const plain = (text: string): string => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const words = plain(search).split(/\s+/).filter(Boolean);
  return (text) => {
    const haystack = plain(text);
    return words.every((word) => haystack.includes(word));
  };
}
