import { notInPostgres } from '../../../catalog/external.js';
import { recordSource } from '../../../catalog/inherited-rows.js';
import type { Resource } from '../../../catalog/model.js';
import type { TypedLink } from '../../../catalog/type-operators.js';
import { type HomeObjects, objectsFor } from '../../../db/home-objects.js';
import { identifier, join, raw, type Sql, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';

/** A row that SQL can refer to, and the FROM clause that it belongs to. */
export interface Row {
  readonly alias: string;
  readonly resource: Resource;
  readonly from: FromClause;
}

/** How many of a table's rows a statement reads. For `most`, whole-set joins beat a probe for each row. */
export type Reach = 'one' | 'some' | 'most';

/** Aliases are numbered rather than named, since PostgreSQL cuts names at 63 bytes and two could become one. */
class Aliases {
  private count = 0;

  next(): string {
    return `t${this.count++}`;
  }
}

/** A table, and the joins that conditions and operands ask for as they are compiled. */
export class FromClause {
  readonly root: Row;
  readonly home: HomeObjects;
  private readonly joins: Sql[] = [];
  private readonly shared = new Map<string, unknown>();

  constructor(
    resource: Resource,
    readonly aliases = new Aliases(),
    readonly reach: Reach = 'some',
  ) {
    if (resource.external) throw notInPostgres(resource.name);
    this.home = objectsFor(resource);
    this.root = { alias: aliases.next(), resource, from: this };
  }

  /** A clause for a subquery or a bracketed join inside this one. */
  nested(resource: Resource): FromClause {
    return new FromClause(resource, this.aliases, this.reach === 'one' ? 'some' : this.reach);
  }

  add(clause: Sql): void {
    this.joins.push(clause);
  }

  /** Makes a join the first time that it is asked for, and shares it afterwards. */
  once<T>(key: string, make: () => T): T {
    if (!this.shared.has(key)) this.shared.set(key, make());
    return this.shared.get(key) as T;
  }

  get hasJoins(): boolean {
    return this.joins.length > 0;
  }

  /** Call it last, once everything that may add a join is compiled. */
  toSql(): Sql {
    return join([sql`${raw(recordSource(this.root.resource))} ${identifier(this.root.alias)}`, ...this.joins], ' ');
  }
}

const ID_PATTERNS = { bigint: '^-?[0-9]{1,18}$', uuid: '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' };

/** It is said both ways, so that an index on either column can serve it. */
function holdsAsText(text: Sql, id: Sql, type: keyof typeof ID_PATTERNS): Sql {
  const parsed = sql`CASE WHEN ${text}::text COLLATE "C" ~ ${raw(`'${ID_PATTERNS[type]}'`)} THEN ${text}::text::${raw(type)} END`;
  return sql`(${text}::text = ${id}::text AND ${id} = ${parsed})`;
}

export function linked(fromAlias: string, toAlias: string, links: readonly TypedLink[]): Sql {
  // This database may well have another table of the same name.
  if (links.some(({ ends }) => ends))
    throw new Problem(400, 'not_supported', 'This cannot follow a relation to another database or store.');
  const tests = links.map(({ from, to, equality, asText }) => {
    const [ours, theirs] = [identifier(fromAlias, from), identifier(toAlias, to)];
    if (asText)
      return asText.side === 'from' ? holdsAsText(ours, theirs, asText.type) : holdsAsText(theirs, ours, asText.type);
    const [operator, cast] = [raw(equality?.operator ?? '='), raw(equality ? `::${equality.sqlType}` : '')];
    return sql`${theirs}${cast} ${operator} ${ours}${cast}`;
  });
  return join(tests, ' AND ');
}
