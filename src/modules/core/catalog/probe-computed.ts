import type { ComputedFaults } from '../../../catalog/build/fields.js';
import type { Catalog, Field, Resource } from '../../../catalog/model.js';
import type { Source } from '../../../db/source.js';
import { sql, tableName } from '../../../db/sql.js';
import { shown } from '../../../stores/postgres/compile/expressions.js';

// Short, because a migration may hold the table's lock.
const EXECUTION = { timeoutMs: 2000, tags: { action: 'catalog' } };

async function faultOf(source: Source, resource: Resource, field: Field): Promise<string | undefined> {
  try {
    const statement = sql`SELECT FROM ${tableName(resource.table)} r WHERE ${shown(field, 'r').sql} IS NULL LIMIT 0`;
    await source.transaction('READ ONLY', EXECUTION, (session) => session.text(statement));
    return undefined;
  } catch (error) {
    // Class 42 is wrong syntax or a name that is unknown. Other failures say nothing about the expression.
    const { code, message } = error as Error & { code?: string };
    return code?.startsWith('42') ? message : undefined;
  }
}

/** Has PostgreSQL check each computed field, since one that is wrong would fail every list of its resource. */
export async function probeComputed(source: Source, catalog: Catalog): Promise<ComputedFaults> {
  const faults = new Map<string, Map<string, string>>();
  for (const resource of catalog.resources.values()) {
    if (resource.external) continue;
    for (const field of resource.fields.values()) {
      const fault = field.source.kind === 'computed' && (await faultOf(source, resource, field));
      if (fault) faults.set(resource.name, new Map(faults.get(resource.name)).set(field.name, fault));
    }
  }
  return faults;
}
