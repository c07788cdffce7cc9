import type { Catalog } from '../../../catalog/model.js';
import type { HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import { readSegmentRows } from '../../../segments/definitions/directory-cache.js';
import { ROW_COLUMNS, type SegmentRow, type SegmentSpec } from '../../../segments/definitions/segment-row.js';
import { declaredDefinition, insertSegment, nameTaken } from '../../../segments/definitions/segment-table.js';
import { rewriteSegment } from '../../../segments/rewrite-segment.js';
import { readDefinitions, writeDefinition } from '../../core/definitions/definition-table.js';
import { readKeptInForce } from '../../core/registry/precedence-table.js';
import { definitionOf, isStored, type SegmentDefinition, specOf } from './segment-definition.js';

export const SEGMENTS = 'segments';

/** A name has one row in `backroom.segments`. While that is the code's, the stored definition waits among the others. */
async function readSetAside(home: HomeQueryable): Promise<SegmentDefinition[]> {
  return [...(await readDefinitions(home)).of<SegmentDefinition>(SEGMENTS).values()];
}

export async function readStoredSegments(home: HomeQueryable): Promise<SegmentDefinition[]> {
  return [...(await readSetAside(home)), ...(await readSegmentRows(home)).filter(isStored).map(definitionOf)];
}

export async function lockSegment(transaction: HomeQueryable, name: string): Promise<SegmentRow | undefined> {
  const [row] = await transaction.query<SegmentRow>(
    sql`SELECT ${ROW_COLUMNS} FROM backroom.segments WHERE name = ${name} FOR NO KEY UPDATE`,
  );
  return row;
}

async function insert(transaction: HomeQueryable, spec: SegmentSpec): Promise<void> {
  if (!(await insertSegment(transaction, spec, 'api'))) throw nameTaken(spec.name);
  await writeDefinition(transaction, SEGMENTS, spec.name, undefined);
}

/** Gives a name that is free now to the code, if that declares it. */
export async function yieldToCode(transaction: HomeQueryable, { segments }: Catalog, name: string): Promise<void> {
  const declared = segments.get(name);
  if (declared) await insertSegment(transaction, declaredDefinition(declared), 'code');
}

/** Without a `definition`, it deletes. */
export async function writeStoredSegment(
  transaction: HomeQueryable,
  catalog: Catalog,
  name: string,
  definition: SegmentDefinition | undefined,
): Promise<void> {
  const row = await lockSegment(transaction, name);
  const spec = definition && specOf(definition);
  if (row?.list) throw nameTaken(name);
  if (row?.origin === 'code' && !(spec && (await readKeptInForce(transaction, SEGMENTS)).has(name)))
    return writeDefinition(transaction, SEGMENTS, name, definition);
  if (row?.origin === 'api' && spec) return rewriteSegment(transaction, row, spec);
  if (row) await rewriteSegment(transaction, row);
  await (spec ? insert(transaction, spec) : yieldToCode(transaction, catalog, name));
}

/** Sets aside the stored segments whose names the code has taken, and brings back those whose names it has dropped. */
export async function settlePrecedence(transaction: HomeQueryable, catalog: Catalog): Promise<void> {
  const [rows, kept] = [await readSegmentRows(transaction), await readKeptInForce(transaction, SEGMENTS)];
  for (const row of rows.filter((one) => isStored(one) && catalog.segments.has(one.name) && !kept.has(one.name))) {
    await writeDefinition(transaction, SEGMENTS, row.name, definitionOf(row));
    await rewriteSegment(transaction, row);
    await yieldToCode(transaction, catalog, row.name);
  }
  for (const definition of await readSetAside(transaction))
    if (!rows.some(({ name }) => name === definition.name)) await insert(transaction, specOf(definition));
}
