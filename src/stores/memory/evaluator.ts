import { notInPostgres } from '../../catalog/external.js';
import type { Field, Resource } from '../../catalog/model.js';
import { ALWAYS, type Hop, type Operand, type Predicate } from '../../catalog/resolve/predicate.js';
import { hopSignature } from '../../catalog/resolve/signature.js';
import { textOf, type Value } from '../../query/exact-json.js';
import { sortKey } from '../values/sort-key.js';
import { leafTest, type MemoryRow, valueAt } from './leaves.js';

type RowTest = (row: MemoryRow) => boolean;
export type ValueReader = (row: MemoryRow) => Value;

/**
 * Looks up the related rows of a batch. The function that it returns gives `columns` of a row's related row that meets
 * `where`, or undefined if there is none.
 */
export type Follow = (
  hop: Hop,
  where: Predicate,
  columns: readonly Operand[],
  rows: readonly MemoryRow[],
) => Promise<(row: MemoryRow) => readonly Value[] | undefined>;

export function keyOfRow({ key }: Resource, row: MemoryRow): string[] {
  return key.map(({ name }) => textOf(row.get(name) ?? null));
}

function isAmong(fields: readonly Field[], values: readonly (readonly string[])[]): RowTest {
  const identity = (parts: readonly string[]): string =>
    JSON.stringify(fields.map((field, index) => sortKey(field, parts[index] ?? '')));
  const wanted = new Set(values.map(identity));
  return (row) => {
    const parts = fields.map(({ name }) => row.get(name) ?? null);
    return !parts.includes(null) && wanted.has(identity(parts.map(textOf)));
  };
}

/** Evaluates conditions and operands in memory, over a batch of rows. A relation costs one look-up for the batch. */
export class Evaluator {
  constructor(
    private readonly resource: Resource,
    private readonly rows: readonly MemoryRow[],
    private readonly follow: Follow,
  ) {}

  async predicate(condition: Predicate): Promise<RowTest> {
    switch (condition.kind) {
      case 'and':
      case 'or': {
        const parts = await this.predicates(condition.conditions);
        return (row) => parts[condition.kind === 'and' ? 'every' : 'some']((part) => part(row));
      }
      case 'not': {
        const inner = await this.predicate(condition.condition);
        return (row) => !inner(row);
      }
      case 'related': {
        const related = await this.follow(condition.hop, condition.condition, [], this.rows);
        return (row) => related(row) !== undefined;
      }
      case 'keys':
        return isAmong(this.resource.key, condition.keys);
      case 'among':
        return isAmong(condition.fields, condition.values);
      case 'member':
      case 'subquery':
        throw notInPostgres(this.resource.name);
      default:
        return leafTest(condition);
    }
  }

  async readers(operands: readonly Operand[]): Promise<ValueReader[]> {
    const signatures = operands.map(({ hops: [hop] }) => hop && hopSignature(hop));
    const followed = new Map<string | undefined, Awaited<ReturnType<Follow>>>();
    const readers: ValueReader[] = [];
    for (const [index, operand] of operands.entries()) {
      const [hop] = operand.hops;
      if (!hop) {
        readers.push(await this.ownReader(operand));
        continue;
      }
      const signature = signatures[index];
      const alike = operands.filter((_, other) => signatures[other] === signature);
      const beyond = alike.map((other) => ({ ...other, hops: other.hops.slice(1) }));
      const related = followed.get(signature) ?? (await this.follow(hop, ALWAYS, beyond, this.rows));
      followed.set(signature, related);
      const place = alike.indexOf(operand);
      readers.push((row) => related(row)?.[place] ?? null);
    }
    return readers;
  }

  /** One after another, so that a large filter does not flood the stores behind its relations. */
  private async predicates(conditions: readonly Predicate[]): Promise<RowTest[]> {
    const predicates: RowTest[] = [];
    for (const condition of conditions) predicates.push(await this.predicate(condition));
    return predicates;
  }

  private async ownReader(operand: Operand): Promise<ValueReader> {
    if (operand.kind === 'subject') return (row) => valueAt(operand.subject, row);
    const tests = await this.predicates(operand.cases.map(({ when }) => when));
    return (row) => operand.cases[tests.findIndex((test) => test(row))]?.value ?? null;
  }
}
