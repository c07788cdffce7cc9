import { propertyName, SELF } from '../../query/ast.js';
import type { Format } from '../../query/formats.js';
import type { ListColumn } from '../presentation.js';
import { asideAs } from './aside.js';
import { guessNaming, isSalutation, type Naming } from './label.js';
import { SUMS } from './money.js';
import { isState } from './states.js';
import { type Column, columnName, filledShare, isIdentifier, isQuantity, type Table, type Tables } from './table.js';
import { BOOKKEEPING, CREATED, FIRST_NAME, KIND, LAST_NAME, PARTIES, PEOPLE, STATE, UPDATED } from './vocabulary.js';

export const MOST_COLUMNS = 8;

/** In bytes. A longer key was not made for reading. */
const LONGEST_KEY = 24;

/** The questions that a list answers, in the order of its columns. */
const ROLES = ['key', 'name', 'who', 'parent', 'detail', 'quantity', 'amount', 'state', 'when'] as const;
type Role = (typeof ROLES)[number];

/** What is left of a score for each better column that answers the same question. */
const REPEAT: Readonly<Record<Role, number>> = {
  key: 1,
  name: 1,
  who: 0.72,
  parent: 0.8,
  detail: 0.93,
  quantity: 0.55,
  amount: 0.47,
  state: 0.7,
  when: 0.55,
};

const NOISE =
  /passw|secret|token|(^|_)(hash|digest|checksum|salt|etag|slug|meta(data)?|search|cached?|discriminator|user_agent|version|deleted|discarded)(_|$)/;
const MAIN_AMOUNT =
  /^(amount|price|balance|value|(grand_|sub_?)?total(_(amount|price))?)(_(in_)?cents|_minor|_(incl|with)_tax)?$/;
const BUSINESS_TIME =
  /(^|_)(date|placed|ordered|order|issued|issuing|invoice|paid|booked|posted|occurred|executed|settled|sent|spent|published|start|starts|started|due)(_|$)/;
const ON_OR_OFF =
  /^(is_)?(active|enabled|published|live|verified|approved|paid|closed|done|resolved|blocked|archived)$/;
const TELLING =
  /(^|_)(company|city|country|title|sku|code|number|reference|login|user_?name|name|reason)(?<!(postal|zip)_code)$/;
const ROLES_OF_PEOPLE = /^(author|owner|assignee|assigned_to|requester|sender|recipient|payer|payee|buyer|seller)$/;
const PROSE = /^(description|body|content|text|message|comments?|notes?)$/;

type Weight = readonly [Role, number];

function hasName(table: Table, tables: Tables): boolean {
  const { columns, label } = guessNaming(table, tables);
  return table.definition.labelField !== undefined || columns.length > 0 || label !== undefined;
}

/** Much of a large schema points at it. */
function isTenant({ resource }: Table, tables: Tables): boolean {
  return resource.relations.size > Math.max(12, tables.size / 3);
}

/** `target` is what its relation leads to, if it has one. */
function weighReference({ words }: Column, target: Table | undefined, tables: Tables): Weight {
  const role = words.replace(/_(id|uuid)$/, '');
  if (STATE.test(role)) return ['state', 90];
  if (/^(updated|modified|deleted|last|latest|default|root|featured)_/.test(role) || (target && asideAs(target)))
    return ['parent', 15];
  if (KIND.test(role)) return ['detail', 60];
  if (/^(created_by|creator)/.test(role)) return ['who', 55];
  const kind = target?.words ?? role;
  if (PEOPLE.test(kind) || ROLES_OF_PEOPLE.test(role)) return ['who', 88];
  if (PARTIES.test(kind)) return target && isTenant(target, tables) ? ['detail', 50] : ['who', 80];
  // A link that reads "#4" says less than one with a name.
  return ['parent', target && !hasName(target, tables) ? 62 : 76];
}

function weighTime({ field, words }: Column, { resource }: Table): Weight {
  if (resource.defaultSort.some(({ property }) => propertyName(property) === field.name)) return ['when', 92];
  if (UPDATED.test(words)) return ['when', 17];
  if (CREATED.test(words)) return ['when', 76];
  return ['when', /birth/.test(words) ? 30 : BUSINESS_TIME.test(words) ? 82 : 56];
}

function weighText({ words, profile }: Column, format: Format | undefined): Weight {
  const look = profile?.look;
  if (format?.kind === 'email') return ['detail', 80];
  if (format?.kind === 'code' || look === 'opaque') return ['detail', 0];
  if (format?.kind === 'file' || format?.kind === 'image') return ['detail', 50];
  if (PROSE.test(words)) return ['detail', 45];
  if ((profile?.width ?? 0) > 80 || format?.kind === 'markdown') return ['detail', 12];
  if (format?.kind === 'phone') return ['detail', words.includes('fax') ? 10 : 46];
  if (KIND.test(words) || format?.kind === 'labels') return ['detail', 58];
  return ['detail', TELLING.test(words) || format?.kind === 'country' ? 52 : format ? 42 : 34];
}

function weigh(column: Column, format: Format | undefined, table: Table, tables: Tables): Weight {
  const { field, words, reference } = column;
  if (reference) return weighReference(column, tables.get(reference.target), tables);
  if (column.isKey) {
    const isLong = field.type === 'uuid' || (column.profile?.width ?? 0) > LONGEST_KEY;
    return ['key', isLong && hasName(table, tables) ? 0 : 100];
  }
  if (isSalutation(column, table)) return ['detail', 0];
  // They are part of the record's name, or else of a full name beside them.
  if (FIRST_NAME.test(words) || LAST_NAME.test(words)) return ['detail', 30];
  if ((NOISE.test(words) && format?.kind !== 'money') || BOOKKEEPING.test(words) || field.type === 'json')
    return ['detail', 0];
  if (isIdentifier(column)) {
    // With no relation, it is a bare number or worse.
    const [role, weight] = weighReference(column, undefined, tables);
    return [role, weight * (field.type !== 'uuid' ? 0.7 : weight > 76 ? 0.5 : 0.1)];
  }
  if (field.type === 'timestamp' || field.type === 'date') return weighTime(column, table);
  if (format?.kind === 'money')
    return ['amount', MAIN_AMOUNT.test(words) ? (/excl|sub_?total$/.test(words) ? 90 : 96) : 84];
  if (isState(column, table)) return ['state', /^(status|state|stage)$/.test(words) ? 94 : 80];
  if (field.type === 'boolean') return ON_OR_OFF.test(words) ? ['state', 60] : ['detail', 20];
  if (field.type === 'enum' || format?.kind === 'labels') return ['detail', 62];
  if (!isQuantity(column)) return field.type === 'uuid' ? ['detail', 0] : weighText(column, format);
  if (/^(num|total)_.*s$|_count$/.test(words)) return ['quantity', 36];
  if (SUMS.test(words) || words === 'value') return ['amount', MAIN_AMOUNT.test(words) ? 94 : 70];
  if (/(^|_)(quantity|qty|hours|rating|score)$/.test(words)) return ['quantity', 86];
  return KIND.test(words) ? ['detail', 56] : ['quantity', format || field.type !== 'integer' ? 60 : 38];
}

/** A column is worth less the more often it is empty, and little if every row says the same. */
function worth(column: Column, role: Role, { rows = 0 }: Table): number {
  const filled = filledShare(column);
  if (filled < 0.5) return 0;
  const isConstant = rows >= 20 && column.profile?.distinct === 1 && role !== 'state' && role !== 'when';
  return (filled >= 0.9 ? 1 : 0.55 + filled / 2) * (isConstant ? (role === 'amount' ? 0.6 : 0.25) : 1);
}

interface Candidate extends ListColumn {
  readonly role: Role;
  readonly filled: number;
}

function candidatesOf(table: Table, naming: Naming, formats: ReadonlyMap<string, Format>, tables: Tables): Candidate[] {
  const { relations, virtuals } = table.resource;
  const polymorphic = [...relations.values()].filter((relation) => relation.owning && relation.polymorphic);
  // A currency is shown beside its amounts, and the type of a polymorphic reference in its link.
  const shownElsewhere = [
    ...[...formats.values()].map((format) => (format.kind === 'money' ? format.currency_field : undefined)),
    ...polymorphic.map((relation) => relation.polymorphic?.field.name),
  ];
  const own = table.columns.flatMap((column): Candidate | [] => {
    const { field, reference } = column;
    const filled = filledShare(column);
    if (naming.columns.includes(column) || shownElsewhere.includes(field.name)) return [];
    const pair = polymorphic.filter(({ links }) => links[0]?.from === columnName(column)).map(({ name }) => name);
    const [role, weight] =
      pair.length > 0 ? (['parent', 86] as const) : weigh(column, formats.get(field.name), table, tables);
    const isLinked = reference && tables.get(reference.target)?.resource.key.length;
    const properties = pair.length > 0 ? pair : [isLinked ? reference.name : field.name];
    return { properties, role, score: weight * worth(column, role, table), filled };
  });
  const names = naming.label && naming.columns.length === 0 ? [SELF] : naming.columns.map(({ field }) => field.name);
  return [
    ...names.map((name): Candidate => ({ properties: [name], role: 'name', score: 100, filled: 1 })),
    ...own,
    ...[...virtuals.values()].map(({ name, type }): Candidate => ({
      properties: [name],
      role: 'state',
      score: type === 'enum' ? 92 : 25,
      filled: 1,
    })),
  ];
}

export function guessColumns(
  table: Table,
  naming: Naming,
  formats: ReadonlyMap<string, Format>,
  tables: Tables,
): ListColumn[] {
  const all = candidatesOf(table, naming, formats, tables);
  return ROLES.flatMap((role) => {
    const ranked = all.filter((one) => one.role === role).sort((a, b) => b.score - a.score);
    return ranked.map((one, place) => {
      const score = one.score * REPEAT[role] ** place;
      // What is not worth showing is still ranked, by how often it is filled.
      return { properties: one.properties, score: score >= 10 ? score : one.filled - 1 };
    });
  });
}
