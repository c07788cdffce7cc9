import { snakeCase } from '../../../../catalog/draft/words.js';
import { columnFields } from '../../../../catalog/field-facts.js';
import { groupBy } from '../../../../catalog/group-by.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import { columnName, type Guess, type Pair } from './finding.js';
import { bestMatch, ENOUGH, familyOf, keyFamilyOf, type Neighbours } from './match-keys.js';
import type { Target } from './table-names.js';

/** A rare type has to show too, so this is all that the sampler looks at. */
const SAMPLED_ROWS = 4000;
const MOST_TYPES = 100;
const MOST_IDS = 200;

type Columns = Omit<Pair, 'parents'>;

/** The pairs that are named as Rails and Laravel name them, or as Django does. */
export function pairsIn(resource: Resource): Columns[] {
  const fields = new Map(columnFields(resource).map((field) => [snakeCase(columnName(field)), field]));
  return [...fields].flatMap(([words, id]): Columns[] => {
    const django = /^(.*_)?object_(?:id|pk)$/.exec(words);
    const contentType = django && fields.get(`${django[1] ?? ''}content_type_id`);
    if (contentType) return [{ name: `${django[1] ?? 'content_'}object`, type: contentType, id }];
    const name = /^(.+)_(id|uuid)$/.exec(words)?.[1];
    const type = name && ['type', 'class', 'model', 'table'].map((end) => fields.get(`${name}_${end}`)).find(Boolean);
    return name && type && (type.type === 'text' || type.type === 'enum') ? [{ name, type, id }] : [];
  });
}

function canReferTo(id: Field, target: Target): boolean {
  const family = keyFamilyOf(target);
  return family !== undefined && (familyOf(id) === family || familyOf(id) === 'text');
}

export function guessPair(columns: Columns, from: Resource, neighbours: Neighbours): Guess<Pair>[] {
  const { type: typeField, id } = columns;
  if (typeField.transform || familyOf(id) === undefined) return [];
  const isDjango = familyOf(typeField) === 'bigint';

  const judge: Guess<Pair>['judge'] = async (sample) => {
    const byType = groupBy(sample, ([, type]) => type ?? '');
    const parents = [];
    for (const type of [...byType.keys()].sort().slice(0, MOST_TYPES)) {
      const name = isDjango ? neighbours.contentTypes(from)?.get(type) : type;
      const targets = name ? neighbours.names.ofType(name, from).filter((target) => canReferTo(id, target)) : [];
      const ids = byType
        .get(type)
        ?.slice(0, MOST_IDS)
        .map(([value]) => value);
      const best = await bestMatch(ids ?? [], targets, ENOUGH.typed, neighbours);
      if (best && best.tally.rows > 0) parents.push({ type, ...best });
    }
    return parents.length > 0 ? [{ ...columns, parents }] : [];
  };
  return [{ wanted: { fields: [id, typeField], rows: SAMPLED_ROWS, characters: 200 }, judge }];
}
