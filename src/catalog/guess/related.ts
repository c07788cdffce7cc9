import type { Format } from '../../query/formats.js';
import { singular } from '../draft/singular.js';
import type { Relation } from '../model.js';
import { isState } from './states.js';
import type { Table, Tables } from './table.js';

const LOGS =
  /(^|_)(log|logs|logentry|audits?|history|events?|versions?|revisions?|tokens?|sessions?|webhooks?|changes?)$/;
const CONTENTS = /(line|item|position|entry|entrie|detail)s?$/;
const CORE =
  /(order|invoice|payment|transaction|subscription|ticket|issue|case|account|card|customer|member|membership|comment|note|journal|message|document|attachment|addresse?)s?$/;
/** A relation to what someone has merely touched. */
const TOUCHED = /^(created|updated|modified|deleted|last|default|locked|uploaded|root)(_|$)/;

/** What the ranking needs to know of each resource. */
export interface Looks {
  readonly formats: ReadonlyMap<string, Format>;
  readonly inMenu: boolean;
}

function scoreOf(relation: Relation, table: Table, target: Table, { formats, inMenu }: Looks): number {
  if (!inMenu) return 0;
  const held = relation.through
    ? undefined
    : target.columns.find(
        ({ field: { source } }) => source.kind === 'column' && source.column === relation.links[0]?.to,
      );
  const role = held?.words.replace(/_(id|uuid)$/, '') ?? '';
  const stem = singular(table.words.split('_').at(-1) ?? '');
  const isChild = target.words.split('_').map(singular).includes(stem);
  const pointedAt = [...target.resource.relations.values()].filter(({ owning, through }) => !owning && !through).length;
  const points: readonly (readonly [boolean, number])[] = [
    [isChild && CONTENTS.test(target.words), 35],
    [CORE.test(target.words), 20],
    [[...formats.values()].some(({ kind }) => kind === 'money'), 15],
    [target.columns.some((column) => isState(column, target) || column.words === 'status_id'), 12],
    [target.definition.segments?.length !== 0, 10],
    [held?.field.nullable === false, 6],
    [true, Math.min(pointedAt, 6) * 2],
    [LOGS.test(target.words), -25],
    [TOUCHED.test(role), -30],
    [target === table, -20],
    [relation.through !== undefined, -15],
    // Where other tables have been analysed, one that has not is empty or nearly so.
    [target.rows === undefined && table.rows !== undefined, -20],
    [held?.profile?.filled === 0, -40],
  ];
  return points.reduce((sum, [applies, value]) => sum + (applies ? value : 0), 200);
}

/** Ranks the to-many relations by what someone who looks a record up wants to see. */
export function guessRelated(table: Table, tables: Tables, looks: ReadonlyMap<string, Looks>): string[] {
  const scored = [...table.resource.relations.values()].flatMap((relation) => {
    const [target, seen] = [tables.get(relation.target), looks.get(relation.target)];
    if (relation.kind !== 'many' || !target || !seen) return [];
    return { name: relation.name, score: scoreOf(relation, table, target, seen) };
  });
  return scored.sort((a, b) => b.score - a.score || (a.name < b.name ? -1 : 1)).map(({ name }) => name);
}
