import { Injectable } from '@nestjs/common';
import type { Field, Resource } from '../../../catalog/model.js';
import type { Execution } from '../../../db/database.js';
import { Sources } from '../../../db/source.js';
import { EMPTY, identifier, join, type Sql, sql, tableName } from '../../../db/sql.js';
import { compileAmong } from '../../../stores/postgres/compile/among.js';
import { native, shown } from '../../../stores/postgres/compile/expressions.js';

/** How many rows are looked at from each end of a table. */
const WINDOW = 2000;
/** A larger value is passed over, so that it is not even fetched. */
const MOST_STORED_BYTES = 32_768;
const MOST_BYTES = 32 * 2 ** 20;
const TIMEOUT_MS = 2000;

/** Asks for some rows' values of `fields`, among the rows that have a value in the first. */
export interface Wanted {
  readonly fields: readonly Field[];
  readonly rows: number;
  /** Where each value is cut. */
  readonly characters: number;
}

export type Sample = readonly (readonly (string | null)[])[];

function columnOf({ name, source }: Field): Sql {
  return identifier(source.kind === 'column' ? source.column : name);
}

/** The first rows, and the newest too where an index finds them: an application's habits change over the years. */
function windowOn(resource: Resource, fields: readonly Field[]): Sql {
  const rows = sql`SELECT ${join([...new Set(fields)].map(columnOf))} FROM ${tableName(resource.table)} t`;
  const [key] = resource.key;
  const newest =
    key?.sortable && key.source.kind === 'column' && key.source.indexed
      ? sql` UNION ALL (${rows} WHERE (SELECT count(*) FROM head) = ${WINDOW}
          ORDER BY ${native(key, 't').sql} DESC LIMIT ${WINDOW})`
      : EMPTY;
  return sql`WITH head AS MATERIALIZED (${rows} LIMIT ${WINDOW}), seen AS MATERIALIZED (TABLE head${newest})`;
}

function pick({ fields, rows, characters }: Wanted): Sql {
  const values = fields.map((field) => sql`left(${shown(field, 't').sql}::text, ${characters})`);
  const tests = fields.slice(0, 1).map((field) => sql`pg_column_size(${columnOf(field)}) <= ${MOST_STORED_BYTES}`);
  // Taking every 97th row in turn spreads the sample over the window, and gives the same one each time.
  return sql`(SELECT json_agg(json_build_array(${join(values)})) FROM (
    SELECT ${join(fields.map(columnOf))} FROM seen WHERE ${join(tests)}
    ORDER BY row_number() OVER () % 97 LIMIT ${rows}) t)`;
}

/**
 * Looks at a bounded number of a table's rows, whoever may see them, to test a guess about the schema. What it gives must
 * reach no answer and no log. It needs only SELECT, gives way to the application, and soon gives up.
 */
@Injectable()
export class RowSampler {
  constructor(private readonly sources: Sources) {}

  /** One sample for each that is wanted, from one statement. */
  async sample(resource: Resource, wanted: readonly Wanted[]): Promise<Sample[]> {
    if (wanted.length === 0) return [];
    const window = windowOn(
      resource,
      wanted.flatMap(({ fields }) => fields),
    );
    const [row = []] = await this.ask(resource, sql`${window} SELECT ${join(wanted.map(pick))}`);
    return row.map((json) => JSON.parse(json ?? '[]') as Sample);
  }

  /** Which of these values are the key of a row. With `kind`, only rows that have its value in its field count. */
  async keysAmong(
    resource: Resource,
    values: readonly string[],
    kind?: { readonly field: Field; readonly value: string },
  ): Promise<Set<string>> {
    const [key] = resource.key;
    if (!key || values.length === 0) return new Set();
    const among = { kind: 'among', fields: [key], values: values.map((value) => [value]) } as const;
    const ofKind = kind ? sql` AND ${shown(kind.field, 't').sql}::text = ${kind.value}` : EMPTY;
    const rows = await this.ask(
      resource,
      sql`SELECT ${shown(key, 't').sql} FROM ${tableName(resource.table)} t
        WHERE ${compileAmong(among, { alias: 't' }, false)}${ofKind} LIMIT ${values.length}`,
    );
    return new Set(rows.flatMap(([value]) => value ?? []));
  }

  private ask(resource: Resource, statement: Sql): Promise<(string | null)[][]> {
    const execution: Execution = {
      timeoutMs: TIMEOUT_MS,
      mostBytes: MOST_BYTES,
      share: 'sampling',
      tags: { resource: resource.name, task: 'suggestions' },
    };
    return this.sources.of(resource).reads.readEach(execution, (reader) => reader.text(statement));
  }
}
