import type { Resource } from '../../catalog/model.js';
import type { MemberSet } from '../../catalog/resolve/predicate.js';
import type { Execution, TextRow } from '../../db/database.js';
import { rethrowExplained } from '../../db/errors.js';
import type { Sources } from '../../db/source.js';
import { identifier, join, type Sql, sql, tableName } from '../../db/sql.js';
import { keyOf } from './compile/expressions.js';
import { keyArrays } from './compile/leaves.js';
import { lookupKey, storedKeyType } from './compile/member-columns.js';
import { decodeKeyPart } from './decode.js';

type Key = readonly string[];

const KEYS_AT_ONCE = 50_000;

function keyColumns({ key }: Resource): Sql {
  return join(key.map((_, index) => identifier(`k${index}`)));
}

/** Questions about a set's members that the home answers alone. Keys are in the form that the API uses. */
export class MemberKeys {
  constructor(private readonly sources: Sources) {}

  /** Any `limit` members, or all if there are fewer. */
  async first(set: MemberSet, resource: Resource, limit: number, execution: Execution): Promise<string[][]> {
    const rows = await this.ask(
      sql`SELECT ${keyColumns(resource)} FROM ${tableName(set.table)} LIMIT ${limit}`,
      execution,
    );
    return rows.map((row) => resource.key.map((field, index) => decodeKeyPart(field, row[index] ?? null)));
  }

  /** Those of the given keys that are members, as they were given. */
  async among<K extends Key>(
    set: MemberSet,
    resource: Resource,
    keys: readonly K[],
    execution: Execution,
  ): Promise<K[]> {
    const types = resource.key.map((field, index) => ({
      ...keyOf({ resource, alias: '' })[index],
      sql: identifier(`k${index}`),
      type: storedKeyType(field),
    }));
    const tests = resource.key.map((field, index) => {
      const [stored, given] = [identifier('members', `k${index}`), identifier('given', `k${index}`)];
      return sql`${lookupKey(field, stored) ?? stored} = ${lookupKey(field, given) ?? given}`;
    });
    const found: K[] = [];
    for (let start = 0; start < keys.length; start += KEYS_AT_ONCE) {
      const batch = keys.slice(start, start + KEYS_AT_ONCE);
      const places = await this.ask(
        sql`SELECT place FROM unnest(${keyArrays(types, batch)}) WITH ORDINALITY given(${keyColumns(resource)}, place)
            WHERE EXISTS (SELECT FROM ${tableName(set.table)} members WHERE ${join(tests, ' AND ')})`,
        execution,
      );
      const members = new Set(places.map(([place]) => Number(place) - 1));
      for (const [place, key] of batch.entries()) if (members.has(place)) found.push(key);
    }
    return found;
  }

  private ask(statement: Sql, { timeoutMs, timedOut, signal, share, tags }: Execution): Promise<TextRow[]> {
    const execution = { timeoutMs, timedOut, signal, share, tags };
    return this.sources.home.readText(execution, statement).catch(rethrowExplained(execution));
  }
}
