import { isNamedAfter } from '../draft/words.js';
import type { ForeignKey } from '../introspect/schema.js';

export interface Claim {
  /** The names that it would take, best first. */
  readonly names: readonly string[];
  /** When several relations want a name, the one with the lowest rank gets it. If they tie, none does. */
  readonly rank: number;
}

function lessId(column: string, table: string): string | undefined {
  const stem = /^(.+?)(?:[_ ](?:id|Id|ID|uuid)|(?<=[\p{Ll}\d])(?:Id|ID|Uuid))$/u.exec(column)?.[1];
  if (stem !== undefined) return stem;
  return /id$/i.test(column) && isNamedAfter(table, column.slice(0, -2)) ? column.slice(0, -2) : undefined;
}

/** What the target of a foreign key is to the table that holds it: `sender`, for `sender_id`. */
export function roleOf({ links, target }: ForeignKey): string {
  // Columns that both sides of a composite key share, such as a tenant, say nothing of the role.
  const [only, ...others] = links.length === 1 ? links : links.filter(({ from, to }) => from !== to);
  if (!only || others.length > 0 || /^id$/i.test(only.from)) return target.name;
  return lessId(only.from, target.name) ?? (links.length === 1 ? only.from : target.name);
}

/** Names each claim. The outcome depends on names alone, never on the order in which constraints were made. */
export function settleNames<C extends Claim>(claims: readonly C[], reserved: Iterable<string>): Map<C, string> {
  const taken = new Set(reserved);
  const settled = new Map<C, string>();
  // A dot would read as a path.
  const wish = (claim: C, round: number): string =>
    (claim.names[Math.min(round, claim.names.length - 1)] ?? '').replaceAll('.', '_');
  const grant = (claim: C, name: string): void => {
    taken.add(name);
    settled.set(claim, name);
  };

  const rounds = claims.reduce((most, claim) => Math.max(most, claim.names.length), 0);
  for (let round = 0; round < rounds; round++) {
    const rivals = new Map<string, C[]>();
    for (const claim of claims.filter((open) => !settled.has(open))) {
      rivals.set(wish(claim, round), [...(rivals.get(wish(claim, round)) ?? []), claim]);
    }
    for (const [name, group] of rivals) {
      const [best, next] = group.toSorted((a, b) => a.rank - b.rank);
      if (best && !taken.has(name) && best.rank !== next?.rank) grant(best, name);
    }
  }
  for (const claim of claims.filter((open) => !settled.has(open))) {
    let number = 2;
    while (taken.has(`${wish(claim, rounds)}_${number}`)) number++;
    grant(claim, `${wish(claim, rounds)}_${number}`);
  }
  return settled;
}
