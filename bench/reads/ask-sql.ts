import pg from 'pg';
import type { Bank } from '../rig/bank.js';
import { SEARCHED } from '../rig/rules.js';
import { type Ask, FIELDS, PER_PAGE, type Read, sortOf } from './read.js';

/** Where a page's keys come from. */
interface Source {
  readonly from: string;
  readonly conditions: readonly string[];
  /** The sort value, then the key. */
  readonly order: readonly string[];
  /** A statement for the count, where there is a better one than counting. */
  readonly size?: string;
}

function table(read: Read): Source {
  const pattern = pg.escapeLiteral(`%${read.search}%`);
  const matches = SEARCHED.map((column) => `backroom.fold(r.${column}) LIKE backroom.fold(${pattern})`);
  return {
    from: `${read.resource} r`,
    conditions: [
      ...(read.segment ? [`r.id IN (${read.segment.ids})`] : []),
      ...(read.search ? [`(${matches.join(' OR ')})`] : []),
    ],
    order: sortOf(read).map((column) => `r.${column}`),
  };
}

async function members(bank: Bank, { resource, reader }: Read, segment: string): Promise<Source> {
  const row = `FROM backroom.segments WHERE name = ${pg.escapeLiteral(segment)}`;
  const from = `backroom.${await bank.value(`SELECT members_table ${row}`)} m`;
  const walk = { conditions: [], order: ['m.s0', 'm.k0'] };
  return reader.country
    ? { ...walk, from: `${from} JOIN ${resource} r ON r.id = m.k0` }
    : { ...walk, from, size: `SELECT size AS count ${row}` };
}

function ask(bank: Bank, read: Read, { from, conditions, order, size }: Source): Ask {
  const { resource, reader, page = 1 } = read;
  const scope = reader.country
    ? `r.organization_id IN (SELECT id FROM organizations WHERE country = ${pg.escapeLiteral(reader.country)})`
    : 'TRUE';
  const rows = `FROM ${from} WHERE ${[scope, ...conditions].join(' AND ')}`;
  const columns = FIELDS[resource].map((field) => `${field.includes('.') ? field : `r.${field}`} AS "${field}"`);
  const joins = FIELDS[resource]
    .flatMap((field) => field.split('.').slice(0, -1))
    .map((relation) => `LEFT JOIN ${relation}s ${relation} ON ${relation}.id = r.${relation}_id`);
  const listing = `
    SELECT r.id, ${columns.join()}
    FROM (SELECT ${order.join()} ${rows} ORDER BY 1 DESC, 2 DESC LIMIT ${PER_PAGE} OFFSET ${(page - 1) * PER_PAGE})
      page (value, id)
    JOIN ${resource} r ON r.id = page.id ${joins.join(' ')}
    ORDER BY page.value DESC, page.id DESC`;
  return async () => {
    const [listed, count] = await Promise.all([
      bank.query<Record<string, unknown>>(listing),
      read.counted ? bank.value(size ?? `SELECT count(*) ${rows}`).then(Number) : undefined,
    ]);
    return { rows: listed, count };
  };
}

/** Hand-written SQL on the business tables alone: a segment's rule is a subquery of the list. */
export function askTables(bank: Bank, read: Read): Ask {
  return ask(bank, read, table(read));
}

/** The least that the database has to do: a segment is read from its member table. */
export async function askFloor(bank: Bank, read: Read): Promise<Ask> {
  return ask(bank, read, read.segment ? await members(bank, read, read.segment.name) : table(read));
}

/** The floor of a cursor: the page that follows a row. */
export function askAfter(bank: Bank, read: Read, id: string): Ask {
  const source = table(read);
  const column = (name: string): string => `(SELECT ${name} FROM ${read.resource} WHERE id = ${pg.escapeLiteral(id)})`;
  const after = `(${source.order.join()}) < (${sortOf(read).map(column).join()})`;
  return ask(bank, { ...read, page: 1 }, { ...source, conditions: [...source.conditions, after] });
}
