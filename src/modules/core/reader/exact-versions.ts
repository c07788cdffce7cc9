import type { Operand } from '../../../catalog/resolve/predicate.js';
import { Cut, versionOf } from '../../../query/cut.js';
import type { Value } from '../../../query/exact-json.js';
import type { ListPlan, StoredRow } from '../../../stores/query-engine.js';

const MOST_REMEMBERED = 10_000;

type Read = (plan: ListPlan) => Promise<StoredRow[]>;

/**
 * The store gives long bytes a provisional version, which ends in `@` and the row's own version, if it can read that.
 * This replaces it by one that is made of all the bytes, and hashes them again only once their row has been written.
 */
export class ExactVersions {
  private readonly known = new Map<string, string>();

  /** For the plan of one record. */
  async in(plan: ListPlan, row: StoredRow, read: Read): Promise<StoredRow> {
    const values = [...row.values];
    for (const [at, operand] of plan.columns.entries()) {
      const cut = values[at];
      if (!(cut instanceof Cut) || !cut.version?.includes('@')) continue;
      const version = await this.of(plan, row, operand, cut, read);
      values[at] = new Cut({ size: cut.size, version }) as unknown as Value;
    }
    return { ...row, values };
  }

  private async of(plan: ListPlan, { key }: StoredRow, operand: Operand, cut: Cut, read: Read): Promise<string> {
    const { size, version: provisional = '' } = cut;
    if (operand.kind !== 'subject') return provisional;
    const { field } = operand.subject;
    const name = JSON.stringify([plan.resource.name, key, field.name, provisional]);
    const known = this.known.get(name);
    if (known) return known;
    const digest = { ...operand, subject: { field, slice: { start: 0, length: size, digest: true } } } as const;
    const [again, sha256] = (await read({ ...plan, columns: [operand, digest] }))[0]?.values ?? [];
    // Bytes that were replaced just now are not those that the caller is told of, and no edit will take this version.
    if (!(again instanceof Cut) || typeof sha256 !== 'string' || startOf(again) !== startOf(cut)) return provisional;
    const exact = versionOf({ size, sha256 });
    if (again.version === provisional && !provisional.endsWith('@')) this.known.set(name, exact);
    if (this.known.size > MOST_REMEMBERED) this.known.delete(this.known.keys().next().value ?? '');
    return exact;
  }
}

const startOf = ({ version }: Cut): string | undefined => version?.split('@')[0];
