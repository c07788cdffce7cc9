import type { Resource } from '../../catalog/model.js';
import { allOf, type Predicate } from '../../catalog/resolve/predicate.js';
import type { Execution, TextReader, TextRow } from '../../db/database.js';
import { Problem } from '../../query/problem.js';
import { decodeKeyPart } from '../../stores/postgres/decode.js';
import { selectMembers } from '../members/member-table.js';
import type { Blueprint } from '../planning/blueprint.js';
import type { ApartParts } from './parts.js';

/** The rows that are judged in one statement. */
export const BATCH_ROWS = 10_000;
/** The links that one batch may carry between databases. It bounds memory, and a batch that needs more is split. */
const MOST_LINKS = 250_000;

type Key = readonly string[];

/** Takes some rows of a member table, as text. */
export type Sink = (rows: TextRow[]) => Promise<void> | void;

/** Whether work failed only because it was asked for too much at once. */
export function isTooMuch(error: unknown): boolean {
  return error instanceof Problem && ['keysAcross', 'pageBytes', 'rowLimit'].includes(String(error.details.limit));
}

/** Keys as a database prints them, in the form that the API uses. */
export function decodeKeys({ key }: Resource, rows: readonly TextRow[]): Key[] {
  return rows.map((row) => key.map((field, index) => decodeKeyPart(field, row[index] ?? null)));
}

/** Tests a rule on given rows, at a cost that follows those rows alone. */
export class Judge {
  private batchRows = BATCH_ROWS;
  private readonly reader: TextReader;

  /** `on` is a transaction that is open on the resource's source. That is always the primary. */
  constructor(
    private readonly parts: ApartParts,
    private readonly blueprint: Blueprint,
    private readonly execution: Execution,
    on?: TextReader,
  ) {
    const source = parts.sources.of(blueprint.segment.resource);
    this.reader = on ?? { text: (statement) => source.readText(execution, statement) };
  }

  /** Hands over the member table's rows for those of the keys that belong in it. */
  async members(keys: readonly Key[], sink: Sink): Promise<void> {
    for (let done = 0; done < keys.length;) {
      const batch = keys.slice(done, done + this.batchRows);
      try {
        await sink(await this.among(batch));
        done += batch.length;
      } catch (error) {
        if (!isTooMuch(error) || batch.length === 1) throw error;
        this.batchRows = Math.ceil(batch.length / 4);
      }
    }
  }

  private async among(keys: readonly Key[]): Promise<TextRow[]> {
    const { parts, blueprint, execution, reader } = this;
    const { resource } = blueprint.segment;
    const options = { among: keys, on: reader, limit: MOST_LINKS };
    const { where } = await parts.federation.localize({ resource, where: blueprint.where }, execution, options);
    return reader.text(selectMembers({ ...blueprint, where }, [{ kind: 'keys', keys }]));
  }
}

export function restricted(blueprint: Blueprint, among: readonly Predicate[]): Blueprint {
  return { ...blueprint, where: allOf([blueprint.where, ...among]) };
}
