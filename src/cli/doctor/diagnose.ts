import type { TableChoice } from '../../catalog/build/selection.js';
import type { SourceName } from '../../catalog/model.js';
import { HOME, MAIN, sourceOf } from '../../catalog/sources.js';
import { mergeSubscriptions, type Subscriptions } from '../../changes/subscriptions.js';
import { describeError } from '../../db/errors.js';
import type { Home } from '../../db/home.js';
import type { Source, Sources } from '../../db/source.js';
import { sql } from '../../db/sql.js';
import { openFeed } from '../../modules/core/catalog/open-feed.js';
import type { BackroomOptions } from '../../modules/options.js';
import { tlsAdvice } from '../../modules/platform/database/own-client.js';
import { publicationHazard } from '../../modules/platform/database/publications.js';
import { connection, replica } from './check-connection.js';
import { checkFeed } from './check-feed.js';
import { grants } from './check-grants.js';
import { backlog, isInstalled, schema } from './check-home.js';
import { checkTriggers } from './check-triggers.js';
import { clashingNames } from './clashing-names.js';
import { lostSoftDeletions } from './lost-soft-deletions.js';
import { unreadableTables } from './unreadable-tables.js';
import { failure, type Verdict } from './verdict.js';

type CheckName =
  'connection' | 'schema' | 'replication' | 'grants' | 'rows' | 'triggers' | 'feed' | 'backlog' | 'replica';

export interface Diagnosis extends Verdict {
  /** `home` or a source's name. Absent when the installation has one database. */
  readonly database?: SourceName;
  readonly check: CheckName;
}

type Checks = Partial<Record<CheckName, false | (() => Promise<readonly Verdict[]>)>>;

/** What live segments and mirrors ask of one source. */
async function wantedOf(home: Home, { traits }: Source): Promise<Subscriptions> {
  if (!(await isInstalled(home))) return {};
  const subscribers = await home.query<{ subscriptions: Subscriptions }>(
    sql`SELECT subscriptions FROM backroom.segments UNION ALL SELECT subscriptions FROM backroom.mirrors`,
  );
  const entries = subscribers.flatMap(({ subscriptions }) => Object.entries(subscriptions));
  return mergeSubscriptions(entries.filter(([, { table }]) => table && sourceOf(table) === traits.name));
}

function sourceChecks(home: Home, source: Source, options: BackroomOptions, installed: boolean): Checks {
  const { name, apart, writable = options.writable ?? false } = source.traits;
  const { include, exclude, introspect }: Partial<TableChoice> =
    name === MAIN ? options : { ...options.sources?.[name] };
  // Without `introspect`, the entities' tables are shown. Those may be any of them.
  const choice = { include, exclude, introspect: introspect || true };
  return {
    connection: () => connection(source, apart && !writable),
    grants: () => grants(source, writable),
    rows: async () =>
      [...(await unreadableTables(source, choice)), ...(installed ? await lostSoftDeletions(home, source) : [])].map(
        failure,
      ),
    triggers: !apart && installed && (async () => checkTriggers(source, await wantedOf(home, source))),
    feed: apart && (async () => checkFeed(source, await wantedOf(home, source), choice)),
  };
}

/** A database that cannot be reached gets that one finding. */
async function run(checks: Checks, database: SourceName | undefined): Promise<Diagnosis[]> {
  const findings: Diagnosis[] = [];
  for (const [check, perform] of Object.entries(checks) as [CheckName, Checks[CheckName]][]) {
    try {
      if (perform) findings.push(...(await perform()).map((verdict) => ({ database, check, ...verdict })));
    } catch (error) {
      findings.push({ database, check, ...failure(describeError(error) + tlsAdvice((error as Error).cause)) });
      if (check === 'connection') break;
    }
  }
  return findings;
}

/** Looks the home and each source over as Backroom would use them, and changes nothing. */
export async function examineDatabases(
  { home, sources }: { readonly home: Home; readonly sources: Sources },
  options: BackroomOptions,
): Promise<Diagnosis[]> {
  const installed = await isInstalled(home);
  const together = sources.all.find(({ traits }) => !traits.apart);
  const atHome: Checks = {
    connection: () => connection(home, false),
    schema: async () => [...(await schema(home)), ...(await clashingNames(home, options))],
    replication: async () => [(await publicationHazard(home, options.acceptPublications)) ?? []].flat().map(failure),
    ...(together && sourceChecks(home, together, options, installed)),
    backlog: installed && (() => backlog(home, openFeed(home, sources))),
    replica: together && (() => replica(together)),
  };
  const findings = await Promise.all([
    run(atHome, sources.apart.length === 0 ? undefined : (together?.traits.name ?? HOME)),
    ...sources.apart.map((source) =>
      run({ ...sourceChecks(home, source, options, installed), replica: () => replica(source) }, source.traits.name),
    ),
  ]);
  return findings.flat();
}
