import { type Ask, fingerprint, introspect } from '../../../catalog/introspect/introspect.js';
import type { DatabaseSchema } from '../../../catalog/introspect/schema.js';
import { HOME, MAIN } from '../../../catalog/sources.js';
import type { Source, Sources } from '../../../db/source.js';
import { Sql } from '../../../db/sql.js';
import { readFolding } from './read-folding.js';

const EXECUTION = { timeoutMs: 60_000, tags: { action: 'catalog' } };

function askOn(source: Source): Ask {
  return async (statement) => {
    const rows = await source.transaction('READ ONLY', EXECUTION, (session) => session.text(new Sql(statement)));
    return rows[0]?.[0] ?? '';
  };
}

function databasesOf({ all, home }: Sources): Source[] {
  return [...new Set([...all, home])];
}

async function schemaOf(source: Source, named: readonly string[]): Promise<DatabaseSchema> {
  const { name, apart } = source.traits;
  const schema = await introspect(askOn(source), named, name === MAIN || name === HOME ? undefined : name);
  if (name === HOME)
    return { tables: schema.tables.filter(({ table }) => table.schema === 'backroom'), incomingKeys: new Map() };
  if (!apart) return schema;
  const folding = await source.transaction('READ ONLY', EXECUTION, readFolding);
  const tables = schema.tables.filter(({ table }) => table.schema !== 'backroom');
  return { ...schema, tables: tables.map((table) => ({ ...table, folding })) };
}

/** Changes whenever `readSchemas` would answer differently. */
export async function fingerprintSchemas(sources: Sources, named: readonly string[]): Promise<string> {
  return (await Promise.all(databasesOf(sources).map((source) => fingerprint(askOn(source), named)))).join();
}

/** The tables of every source, and those of the home's that are shown as resources. */
export async function readSchemas(sources: Sources, named: readonly string[]): Promise<DatabaseSchema> {
  const schemas = await Promise.all(databasesOf(sources).map((source) => schemaOf(source, named)));
  return {
    tables: schemas.flatMap(({ tables }) => tables),
    incomingKeys: new Map(schemas.flatMap(({ incomingKeys }) => [...incomingKeys])),
  };
}
