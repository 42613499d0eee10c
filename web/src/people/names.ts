interface Named {
  name: string;
  username?: string | null;
  email?: string | null;
}

/** Returns a way to name one of these people that fits no other of them. */
export function namer<Person extends Named>(all: Person[], idOf: (person: Person) => string): (one: Person) => string {
  return (one) => {
    const name = one.name.toLowerCase();
    const shared = all.some((other) => idOf(other) !== idOf(one) && other.name.toLowerCase() === name);
    return shared ? `${one.name} (${one.username ?? one.email ?? `id …${idOf(one).slice(-6)}`})` : one.name;
  };
}
