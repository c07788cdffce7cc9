import { isDeepStrictEqual } from 'node:util';
import type { TableName } from '../../catalog/model.js';
import { colocate, type Colocated } from '../../db/colocated.js';
import type { Queryable } from '../../db/database.js';
import type { Home } from '../../db/home.js';
import type { Source } from '../../db/source.js';
import { Problem, quote } from '../../query/problem.js';
import type { HomeCapture, ReadWanted, SourceFingerprint } from '../capture.js';
import { capturedTopics, type Subscriptions } from '../subscriptions.js';
import { checkCapturable } from '../tables/capturable.js';
import { columnTypesOf, withoutJit } from '../tables/captured-tables.js';
import { takeFingerprint } from './fingerprint.js';
import { installCapture } from './install-capture.js';
import { trimCapture } from './remove-capture.js';

const MOST_PASSES = 4;

/** For the database that is the home. Triggers add a row to `backroom.changes` in the application's own transaction. */
export class TriggerCapture implements HomeCapture {
  private readonly database: Colocated;
  private readonly catalogs: Queryable;

  constructor(
    home: Home,
    source: Source,
    private readonly wanted: ReadWanted,
  ) {
    this.database = colocate(home, source);
    this.catalogs = withoutJit(source);
  }

  check(subscriptions: Subscriptions): Promise<void> {
    return checkCapturable(this.catalogs, subscriptions);
  }

  /**
   * The triggers must suit the tables as the fingerprint saw them. So this ends with a pass that had the same fingerprint
   * before and after it, which means that neither it nor a migration changed anything.
   */
  async subscribe(subscriptions: Subscriptions, handWritten: string): Promise<SourceFingerprint> {
    const { database, catalogs, wanted } = this;
    const topics = capturedTopics(subscriptions);
    let before = await takeFingerprint(catalogs, subscriptions, handWritten);
    if (topics.length === 0) return before;
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      await this.check(subscriptions);
      for (const topic of topics) {
        if (await installCapture(database, topic, wanted)) continue;
        const detail = `A long transaction holds ${quote(topic)}, so its trigger is not in place yet.`;
        throw new Problem(409, 'table_busy', detail);
      }
      const after = await takeFingerprint(catalogs, subscriptions, handWritten);
      if (isDeepStrictEqual(before, after)) return after;
      before = after;
    }
    throw new Problem(409, 'table_busy', 'The tables that it reads are being migrated.');
  }

  columnTypes(
    tables: readonly TableName[],
    on: Queryable = this.catalogs,
  ): Promise<Map<string, Record<string, string>>> {
    return columnTypesOf(on, tables);
  }

  trim(): Promise<void> {
    return trimCapture(this.database, this.wanted);
  }
}
