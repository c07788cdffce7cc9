import { isDeepStrictEqual } from 'node:util';
import { Logger } from '@nestjs/common';
import type { Ask } from '../../../catalog/introspect/introspect.js';
import type { Profiles } from '../../../catalog/introspect/profile.js';
import type { DatabaseSchema } from '../../../catalog/introspect/schema.js';
import { newProfiles } from '../../../catalog/introspect/statistics.js';
import type { SourceName, TableName } from '../../../catalog/model.js';
import { describeError, isUnavailable } from '../../../db/errors.js';
import { quote } from '../../../query/problem.js';
import { paced } from '../../platform/jobs/pace.js';
import type { ProfileTable } from './profile-table.js';

/** How often a source is asked whether more of its tables have been analysed. */
const PAUSE_MS = 300_000;

const nameOf = ({ schema, name }: TableName): string => `${schema}.${name}`;

export function withProfiles(schema: DatabaseSchema, profiles: Profiles = {}): DatabaseSchema {
  return { ...schema, tables: schema.tables.map((one) => ({ ...one, profile: profiles[nameOf(one.table)] })) };
}

/** Follows the profiles of one source's tables. They decide only looks, so a failure leaves them as they were. */
export class Profiler {
  private latest: Profiles = {};
  private readAt = -Infinity;

  constructor(
    private readonly source: SourceName,
    private readonly ask: Ask,
    private readonly table: ProfileTable,
  ) {}

  /** Whether the profiles of an unchanged schema differ from those last read. It looks only now and then. */
  async hasNews(schema: DatabaseSchema): Promise<boolean> {
    if (performance.now() - this.readAt < paced(PAUSE_MS)) return false;
    const before = this.latest;
    return !isDeepStrictEqual(await this.read(schema), before);
  }

  async read({ tables }: DatabaseSchema): Promise<Profiles> {
    const { source, table } = this;
    const wanted = tables.filter((one) => one.table.schema !== 'backroom');
    const columns = new Map(wanted.map((one) => [nameOf(one.table), one.columns.map(({ name }) => name)]));
    this.readAt = performance.now();
    try {
      this.latest = await table.of(source);
      const found = await newProfiles(this.ask, columns, this.latest);
      if (Object.keys(found).length === 0) return this.latest;
      await table.add(source, found);
      // Another instance may have been first.
      this.latest = await table.of(source);
    } catch (error) {
      const subject = `The statistics of the source ${quote(source)}`;
      if (!isUnavailable(error)) new Logger('Backroom').warn(`${subject} could not be read: ${describeError(error)}`);
    }
    return this.latest;
  }
}
