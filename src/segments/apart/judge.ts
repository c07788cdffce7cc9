import type { Resource } from '../../catalog/model.js';
import type { Execution, TextReader, TextRow } from '../../db/database.js';
import { unlessTooMany } from '../../stores/federation/too-many-keys.js';
import { decodeKeyPart } from '../../stores/postgres/decode.js';
import { withKnownLabels } from '../../stores/values/link.js';
import { selectMembers } from '../members/member-table.js';
import type { Blueprint } from '../planning/blueprint.js';
import { asCarried } from '../planning/carrying.js';
import type { ApartParts } from './parts.js';

/** The rows that are judged in one statement. */
export const BATCH_ROWS = 10_000;
/** The links that one batch may carry between databases. It bounds memory, and a batch that needs more is split. */
const MOST_LINKS = 250_000;

type Key = readonly string[];

/** Takes some rows of a member table, as text. */
export type Sink = (rows: TextRow[]) => Promise<void> | void;

/** Keys as a database prints them, in the form that the API uses, less those that no row can have. */
export function decodeKeys({ key }: Resource, rows: readonly TextRow[]): Key[] {
  return withKnownLabels(
    key,
    rows.map((row) => key.map((field, index) => decodeKeyPart(field, row[index] ?? null))),
  );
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
      const rows = await (batch.length > 1 ? this.among(batch).catch(unlessTooMany) : this.among(batch));
      if (rows) {
        await sink(rows);
        done += batch.length;
      } else this.batchRows = Math.ceil(batch.length / 4);
    }
  }

  private async among(keys: readonly Key[]): Promise<TextRow[]> {
    const { blueprint, execution, reader } = this;
    const { federation } = this.parts;
    const { resource } = blueprint.segment;
    const options = { among: keys, on: reader, limit: MOST_LINKS };
    const rule = await federation.localize({ resource, where: blueprint.where }, execution, options);
    const carried = await federation.localizeOperands(rule, blueprint.carried, execution, options);
    const rows = await reader.text(
      selectMembers({ ...blueprint, where: rule.where, carried }, [{ kind: 'keys', keys }]),
    );
    const converters = [...resource.key.map(() => undefined), ...blueprint.carried.map(asCarried)];
    return rows.map((row) => row.map((text, index) => (text === null ? null : (converters[index]?.(text) ?? text))));
  }
}
