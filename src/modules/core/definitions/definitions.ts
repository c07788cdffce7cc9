/** The rows of `backroom.definitions` at one moment. It never changes, so what is derived from it can be cached by it. */
export class Definitions {
  constructor(private readonly byKind: ReadonlyMap<string, ReadonlyMap<string, object>> = new Map()) {}

  /** By name. They passed their kind's schema when they were saved, but the database may have changed since. */
  of<Definition extends object>(kind: string): ReadonlyMap<string, Definition> {
    return (this.byKind.get(kind) ?? new Map()) as ReadonlyMap<string, Definition>;
  }
}

export const NO_DEFINITIONS = new Definitions();
