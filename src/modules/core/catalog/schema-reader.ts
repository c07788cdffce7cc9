import { isDeepStrictEqual } from 'node:util';
import { Logger } from '@nestjs/common';
import { buildCatalog } from '../../../catalog/build/build-catalog.js';
import { type CatalogInput, namedTables } from '../../../catalog/build/catalog-input.js';
import type { ComputedFaults } from '../../../catalog/build/fields.js';
import { type Ask, describeDatabase, fingerprint, parseDescription } from '../../../catalog/introspect/introspect.js';
import type { DatabaseSchema } from '../../../catalog/introspect/schema.js';
import { HOME, MAIN } from '../../../catalog/sources.js';
import { describeError, sqlState } from '../../../db/errors.js';
import type { Source } from '../../../db/source.js';
import { Sql, sql } from '../../../db/sql.js';
import { quote } from '../../../query/problem.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import type { Description, LastSchemas } from './last-schemas.js';
import { probeComputed } from './probe-computed.js';
import type { ProfileTable } from './profile-table.js';
import { Profiler, withProfiles } from './profiler.js';
import { readFolding } from './read-folding.js';
import { checkTimestampZone } from './timestamp-zone.js';

const EXECUTION = { timeoutMs: 60_000, tags: { action: 'catalog' } };

/** A database's own identifiers would not do, since a copy that is restored from a snapshot keeps them. */
const DATABASE_ID = sql`
  SELECT concat_ws(' ', extract(epoch FROM pg_postmaster_start_time()), oid) AS id
  FROM pg_database WHERE datname = current_database()`;

/** What is known of one database. */
export interface Reading {
  readonly schema: DatabaseSchema;
  readonly faults: ComputedFaults;
  /** Absent until the database has answered. */
  readonly fingerprint?: string;
  readonly databaseId?: string;
}

/** Reads the schema of one source, or of a home apart. It never waits for another source. */
export class SchemaReader {
  private readonly profiler: Profiler | undefined;

  /** Without `lastSchemas`, nothing is kept for the next start. Without `profiles`, statistics are not read. */
  constructor(
    readonly source: Source,
    private readonly input: CatalogInput,
    readonly lastSchemas?: LastSchemas,
    profiles?: ProfileTable,
  ) {
    const { name } = source.traits;
    this.profiler = profiles && name !== HOME ? new Profiler(name, this.ask, profiles) : undefined;
  }

  /** The result has the very `schema` of `before` if that has not changed. */
  async read(before?: Reading): Promise<Reading> {
    const known = before?.fingerprint === undefined ? undefined : before;
    const databaseId = known ? known.databaseId : await this.checkAndIdentify();
    const named = namedTables(this.input, this.source.traits.name);
    // Taken first, so that a change in between is seen by the next reading.
    const print = await fingerprint(this.ask, named);
    if (print === known?.fingerprint && !(await this.profiler?.hasNews(known.schema))) return known;
    const described = {
      text: await describeDatabase(this.ask, named),
      folding: this.source.traits.apart
        ? await this.source.transaction('READ ONLY', EXECUTION, readFolding)
        : undefined,
    };
    const bare = this.parse(described);
    const description = { ...described, profiles: await this.profiler?.read(bare) };
    const schema = withProfiles(bare, description.profiles);
    if (known && isDeepStrictEqual(schema, known.schema)) return { ...known, fingerprint: print };
    const faults = await this.probe(schema);
    await this.lastSchemas?.keep(this.source.traits, description).catch((error: unknown) => {
      const subject = `The schema of the source ${quote(this.source.traits.name)}`;
      new Logger('Backroom').warn(`${subject} could not be kept for the next start: ${describeError(error)}`);
    });
    return { schema, faults, fingerprint: print, databaseId };
  }

  /** A stand-in for a source that does not answer, from an earlier description if there is one. */
  recall(description: Description | undefined): Reading {
    const schema = description === undefined ? { tables: [], incomingKeys: new Map() } : this.parse(description);
    return { schema: withProfiles(schema, description?.profiles), faults: new Map() };
  }

  private readonly ask: Ask = async (statement) => {
    const rows = await this.source.transaction('READ ONLY', EXECUTION, (session) => session.text(new Sql(statement)));
    return rows[0]?.[0] ?? '';
  };

  /** Backroom's tables are taken from the home alone, and a home apart gives no others. */
  private parse({ text, folding }: Description): DatabaseSchema {
    const { name, apart } = this.source.traits;
    const schema = parseDescription(text, name === MAIN || name === HOME ? undefined : name);
    if (name === HOME)
      return { tables: schema.tables.filter(({ table }) => table.schema === 'backroom'), incomingKeys: new Map() };
    if (!apart) return schema;
    const tables = schema.tables.filter(({ table }) => table.schema !== 'backroom');
    return { ...schema, tables: tables.map((table) => ({ ...table, folding })) };
  }

  private async probe(schema: DatabaseSchema): Promise<ComputedFaults> {
    if (!this.input.definitions.some(({ computed }) => computed)) return new Map();
    return probeComputed(this.source, buildCatalog(schema, this.input).catalog);
  }

  /** Checks the options that the database has to accept. Says which database it is, if there are others to tell it from. */
  private async checkAndIdentify(): Promise<string | undefined> {
    const { source, input } = this;
    const { name, apart } = source.traits;
    const id = apart || input.sources?.size ? await this.identify() : undefined;
    if (name !== HOME) await checkTimestampZone(source, input.timestampZone);
    return id;
  }

  private async identify(): Promise<string | undefined> {
    try {
      return (await this.source.query<{ id: string }>(DATABASE_ID))[0]?.id;
    } catch (cause) {
      // The statement needs no grant, so a wrong name, value or right is in the settings that are sent with it.
      if (!/^(22|42|55P02|0A)/.test(sqlState(cause) ?? '')) throw cause;
      const subject = `The source ${quote(this.source.traits.name)}`;
      throw new StartupError(`${subject} refuses the option sessionSettings: ${(cause as Error).message}`, { cause });
    }
  }
}
