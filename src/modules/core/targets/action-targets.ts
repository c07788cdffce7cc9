import { Injectable } from '@nestjs/common';
import type { Field, Resource } from '../../../catalog/model.js';
import type { Predicate } from '../../../catalog/resolve/predicate.js';
import { scopeOf } from '../../../catalog/resolve/rules.js';
import type { Selection } from '../../../catalog/resolve/selection.js';
import type { HomeSession } from '../../../db/home.js';
import { Sources } from '../../../db/source.js';
import { raw, type Sql, sql } from '../../../db/sql.js';
import type { Value } from '../../../query/exact-json.js';
import { encodeKey } from '../../../query/record-key.js';
import { Federation } from '../../../stores/federation/federation.js';
import { isLocal } from '../../../stores/federation/reach.js';
import { digestOf } from '../../../stores/postgres/compile/digest.js';
import { select } from '../../../stores/postgres/compile/list.js';
import { executionOf, type Visit } from '../access/gate.js';
import { AuditLog } from '../audit/audit-log.js';
import { labelsOf } from '../reader/find-records.js';
import type { Listing } from '../reader/listing.js';
import { keyParts } from '../reader/planning/record-keys.js';
import { Lookups } from '../writer/lookups.js';
import { freezeInBatches, passing, readTargets, type TargetTest, walkTargets } from './batched-targets.js';
import { asSource, freezeJoined, targetRows } from './colocated-targets.js';
import { printedKey } from './printed-key.js';

/**
 * A run's resource and, if the run needs approval, the fields to watch. A record in which one of them changes drops out
 * of the request.
 */
export interface Watched {
  readonly resource: Resource;
  readonly fields: readonly Field[] | undefined;
}

export interface Labeller {
  /** The label of each record that the caller can see. */
  labels(resource: Resource | undefined, keys: readonly string[]): Promise<Map<string, Value>>;
}

/** Whether one statement at home can test the selection. */
function isJoinable(selection: Selection): boolean {
  return !selection.resource.apart && isLocal(selection);
}

/**
 * The operations on an action run that need both its target keys, which are in the home, and their records, which are
 * in a source. Each method takes the home transaction in which the run is being read or changed.
 */
@Injectable()
export class ActionTargets {
  constructor(
    private readonly sources: Sources,
    private readonly federation: Federation,
    private readonly audit: AuditLog,
  ) {}

  /**
   * Stores up to `limit` of a listing's keys as the run's targets, and returns how many. They are numbered from 1 in
   * key order, so that two runs lock shared records in the same order.
   */
  freeze(
    home: HomeSession,
    visit: Visit,
    run: string,
    { selection }: Listing,
    { fields }: Watched,
    limit: number,
  ): Promise<number> {
    return isJoinable(selection)
      ? freezeJoined(home, run, selection, fields, limit)
      : freezeInBatches(home, this.lookups(home, visit), run, selection, fields, limit);
  }

  /** Whether any target whose watched fields are unchanged since `freeze` meets the condition. */
  async any(
    home: HomeSession,
    visit: Visit,
    run: string,
    { resource, fields }: Watched,
    where: Predicate,
  ): Promise<boolean> {
    if (!isJoinable({ resource, where }))
      return (await this.runsPassing(home, visit, [run], { resource, where, unchanged: { fields } })).length > 0;
    const { rows, alias } = targetRows(sql`${run}`, { resource, where });
    const found = await home.query(sql`SELECT ${rows} AND target.digest = ${digestOf(fields, alias)} LIMIT 1`);
    return found.length > 0;
  }

  /** Of the targets numbered in `among`, those that the caller can see and whose watched fields have not changed. */
  async unchanged(
    home: HomeSession,
    visit: Visit,
    run: string,
    { resource, fields }: Watched,
    among: readonly number[],
  ): Promise<Set<number>> {
    const selection = { resource, where: scopeOf(resource, visit.context) };
    const numbers = sql`n = ANY(${among})`;
    if (!isJoinable(selection)) {
      const targets = await readTargets(home, [run], numbers);
      const same = await passing(this.lookups(home, visit), targets, { ...selection, unchanged: { fields } });
      return new Set(same.map(({ n }) => n));
    }
    const { rows, alias } = targetRows(sql`${run}`, selection, sql`AND ${numbers}`);
    const same = await home.query<{ n: number }>(
      sql`SELECT target.n ${rows} AND target.digest = ${digestOf(fields, alias)}`,
    );
    return new Set(same.map(({ n }) => n));
  }

  /** A relation of a run's rows in `backroom.action_targets` whose records meet the condition. */
  async matching(home: HomeSession, visit: Visit, run: string, resource: Resource, where: Predicate): Promise<Sql> {
    const selection = { resource, where };
    if (isJoinable(selection)) return sql`(SELECT target.* ${targetRows(sql`${run}`, selection).rows})`;
    const numbers: number[] = [];
    for await (const passed of walkTargets(home, this.lookups(home, visit), [run], selection, 'last'))
      for (const { n } of passed) numbers.push(n);
    return sql`(SELECT * FROM backroom.action_targets JOIN unnest(${`{${numbers.join()}}`}::integer[]) n USING (n) WHERE run_id = ${run})`;
  }

  /** A condition on the run `r`: one of its records meets `where`. It is right for the runs that meet `candidates`. */
  async someMatch(
    home: HomeSession,
    visit: Visit,
    candidates: Sql,
    resource: Resource,
    where: Predicate,
  ): Promise<Sql> {
    const selection = { resource, where };
    if (isJoinable(selection)) {
      const matching = sql`(SELECT target.* ${targetRows(raw('r.id'), selection).rows})`;
      return sql`CASE WHEN r.resource = ${resource.name} THEN EXISTS (SELECT FROM ${matching} target OFFSET 0) END`;
    }
    const runs = await home.query<{ id: string }>(sql`SELECT id FROM backroom.action_runs r WHERE ${candidates}`);
    return sql`r.id = ANY(${await this.runsPassing(
      home,
      visit,
      runs.map(({ id }) => id),
      selection,
    )}::uuid[])`;
  }

  /** The IDs of the runs that needed approval and have not yet reached a listing's one record, of whatever resource. */
  async runsAwaiting(home: HomeSession, visit: Visit, { selection }: Listing): Promise<Sql> {
    const keyOf = (local: Selection): Sql => {
      const { from, where } = select(local);
      return sql`SELECT ${printedKey(from.root)} COLLATE "default" AS key FROM ${from.toSql()} WHERE ${where} OFFSET 0`;
    };
    const lookups = this.lookups(home, visit);
    const fetchKey = async (): Promise<Sql> => {
      const [row] = await lookups.on(selection.resource, async (session) =>
        session.text(keyOf(await lookups.localize(session, selection))),
      );
      return sql`SELECT ${row?.[0] ?? null}::text[] AS key`;
    };
    // The conditions on the target are those of the index action_targets_waiting_idx.
    return sql`(
      SELECT target.run_id FROM backroom.action_targets target
      JOIN (${isJoinable(selection) ? keyOf(selection) : await fetchKey()}) record
        ON hash_array(target.key) = hash_array(record.key) AND target.key = record.key
      WHERE target.digest IS NOT NULL AND target.status IS NULL)`;
  }

  /** Each of these keys in canonical form, or undefined where the listing has no such record. */
  async keysIn(
    home: HomeSession,
    visit: Visit,
    { selection: { resource, where } }: Listing,
    keys: readonly string[],
  ): Promise<(string | undefined)[]> {
    const tuples = keys.map((key) => keyParts(resource, key) ?? []);
    const found = await this.lookups(home, visit).find({ resource, where, tuples });
    return found.map(([image]) => image && encodeKey(image.key));
  }

  /** With `details`, the records that have a label are logged as a list. */
  labeller(home: HomeSession, visit: Visit, details?: object): Labeller {
    return {
      labels: async (resource, keys) => {
        const labels = await labelsOf(this.lookups(home, visit), visit, resource, keys);
        const shown = keys.filter((key) => (labels.get(key) ?? null) !== null);
        if (details && shown.length > 0)
          this.audit.recordRead(visit.request, {
            action: 'record.list',
            resource: resource?.name,
            keys: shown,
            details,
          });
        return labels;
      },
    };
  }

  private lookups(home: HomeSession, visit: Visit): Lookups {
    const { sources, federation } = this;
    return new Lookups({ sources, federation }, executionOf(visit, { task: 'actions' }), asSource(home, sources));
  }

  private async runsPassing(
    home: HomeSession,
    visit: Visit,
    runs: readonly string[],
    test: TargetTest,
  ): Promise<string[]> {
    const found = new Set<string>();
    for await (const passed of walkTargets(home, this.lookups(home, visit), runs, test, 'first'))
      for (const { run } of passed) found.add(run);
    return [...found];
  }
}
