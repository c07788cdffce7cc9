import { keyColumns } from '../../catalog/field-facts.js';
import type { MemberSet, Predicate } from '../../catalog/resolve/predicate.js';
import type { ChangeFeed } from '../../changes/feed.js';
import { memberTopic } from '../../changes/subscriptions.js';
import { EMPTY, join, type Sql, sql, tableName } from '../../db/sql.js';
import { hasManySpellings } from '../../stores/postgres/compile/member-columns.js';
import type { Blueprint } from '../planning/blueprint.js';
import { carriedNames, eitherKey, keyNames, keysMatch, selectMembers, storedKeys } from './member-table.js';

/**
 * For a segment whose keys come from a function, only the current members are tested, since a catch-up cannot call the
 * function again. Members can leave or change their carried values, but none can join.
 */
export function candidates({ segment }: Blueprint, set: MemberSet): Predicate[] {
  return segment.source.kind === 'keys' ? [{ kind: 'member', set }] : [];
}

/**
 * Selects `judged`, which says for each affected key whether its row belongs in the segment. Each key is looked up on
 * its own, so the cost grows with the number of changes and not with the table.
 */
export function evaluateAffected(blueprint: Blueprint, set: MemberSet, affected: readonly Sql[]): Sql {
  const verdict = selectMembers(blueprint, candidates(blueprint, set), 'affected');
  const outputs = [...storedKeys(blueprint, 'affected'), ...carriedNames(blueprint, 'verdict')];
  return sql`SELECT ${join(outputs)}, verdict.k0 IS NOT NULL AS belongs
    FROM (${join(affected, ' UNION ')}) affected LEFT JOIN LATERAL (${verdict}) verdict ON TRUE`;
}

/** Selects `judged` for the keys in the relation `asked`, and for the members in `verdicts`. The others do not belong. */
export function judgedFrom(blueprint: Blueprint, asked: Sql, verdicts: Sql): Sql {
  const key = eitherKey(blueprint, 'kept', 'verdict');
  return sql`SELECT ${join([key, ...carriedNames(blueprint, 'verdict')])}, verdict.k0 IS NOT NULL AS belongs
    FROM ${asked} kept FULL JOIN (${verdicts}) verdict
      ON ${keysMatch(blueprint, 'kept', 'verdict')}`;
}

/** Selects `judged`, as `evaluateAffected` does, for every row that is a member or should be. */
export function evaluateAll(blueprint: Blueprint, set: MemberSet): Sql {
  return judgedFrom(blueprint, tableName(set.table), selectMembers(blueprint, candidates(blueprint, set)));
}

/** Common table expressions that bring the member table into line with `judged`, and give `added` and `removed`. */
export function applyMembership(blueprint: Blueprint, set: MemberSet, feed: ChangeFeed): Sql {
  const table = tableName(set.table);
  const same = keysMatch(blueprint, 'members', 'judged');
  const [stored, wanted] = [join(carriedNames(blueprint, 'members')), join(carriedNames(blueprint, 'judged'))];
  const key = keyNames(blueprint, 'members');
  const moved = sql`, moved AS (
    UPDATE ${table} members SET (${join(carriedNames(blueprint))}) = ROW(${wanted})
    FROM judged WHERE ${same} AND belongs AND ROW(${stored})::text <> ROW(${wanted})::text)`;
  const { row, resource } = blueprint.segment;
  // The primary key cannot tell that a member's key has only been spelled another way.
  const isNew = resource.key.some(hasManySpellings)
    ? sql` AND NOT EXISTS (SELECT FROM ${table} members WHERE ${same})`
    : EMPTY;
  const links = keyColumns(resource).map((column, index) => sql`${column}::text, ${keyNames(blueprint)[index]}`);
  // Only a scheduled segment publishes the keys that join or leave it. A live one has no subscribers, because segments
  // built on it inline its rule.
  const flipped = sql`SELECT jsonb_build_object(${join(links)}) FROM (TABLE added UNION ALL TABLE removed) flipped`;
  const logged = sql`, logged AS (${feed.publish(memberTopic(row.id), flipped)})`;
  return sql`
    removed AS (DELETE FROM ${table} members USING judged WHERE ${same} AND NOT belongs RETURNING ${join(key)}),
    added AS (
      INSERT INTO ${table} AS members SELECT ${join([...keyNames(blueprint), ...carriedNames(blueprint)])}
      FROM judged WHERE belongs${isNew} ON CONFLICT DO NOTHING RETURNING ${join(key)})
    ${blueprint.carried.length > 0 ? moved : EMPTY}${row.freshness === 'scheduled' ? logged : EMPTY}`;
}
