import { singular } from '../../../../catalog/draft/singular.js';
import { snakeCase, wordsOf } from '../../../../catalog/draft/words.js';
import { columnFields } from '../../../../catalog/field-facts.js';
import type { Field, Resource } from '../../../../catalog/model.js';
import { quote } from '../../../../query/problem.js';
import { columnName, type Guess, type Reference, shareOf } from './finding.js';
import { isStamp } from './kept-columns.js';
import { bestMatch, ENOUGH, familyOf, keyFamilyOf, type Neighbours } from './match-keys.js';
import type { TableNames, Target } from './table-names.js';

const ID = /^(.+?)(?:[_ ](?:id|Id|ID|uuid|guid)|(?<=[\p{Ll}\d])(?:Id|ID|Uuid))$|^id_(.+)$/u;
/** Not every such verb: `replaced_by` and `blocked_by` are about records. */
const DONE_BY = [
  'created|updated|modified|edited|changed|added|deleted|archived|published|uploaded|submitted|requested|reported',
  'approved|rejected|reviewed|verified|confirmed|processed|invited|assigned|locked|opened|closed|resolved|completed',
  'cancell?ed',
].join('|');
/** These name a person even with no `_id` after them. */
const BARE_PERSON = new RegExp(`(^|_)((${DONE_BY})_by|(assigned|delegated|reports)_to)$`);
const PERSON = /^(author|assignee|owner|creator|updater|editor|approver|reviewer|reporter|requester|uploader|inviter)$/;
const SELF = /^(parent|root)$/;
const SUPERIOR = /^(manager|supervisor|reports_to)$/;
const STAFF = /^(user|employee|staff|person|agent)$/;
/** Another system's id, whatever noun follows. */
const FOREIGN =
  /^(ext|external|legacy|remote|provider|gateway|processor|partner|vendor|upstream|imported|stripe|paypal|adyen|google|facebook|github|slack|twitter|apple|salesforce|hubspot|zendesk|intercom|shopify|xero|netsuite)$/;

const SAMPLED_ROWS = 500;

function roleOf(field: Field): string | undefined {
  const column = columnName(field);
  const [, before, after] = ID.exec(column) ?? [];
  return before ?? after ?? (BARE_PERSON.test(snakeCase(column)) ? column : undefined);
}

/** What some words may refer to, in tiers from the likeliest on. */
function* tiersOf(words: readonly string[], from: Resource, names: TableNames): Generator<Target[]> {
  const own = wordsOf(singular(snakeCase(from.table.name)));
  const others = (prefix: readonly string[]): Target[] =>
    names.named([...prefix, ...words], from).filter(({ resource }) => resource !== from);
  // `status_id` in `issues` may be about `statuses` or `issue_statuses`.
  yield [...names.named(words, from), ...others(own)];
  for (let length = own.length - 1; length > 0; length--) yield others(own.slice(0, length));
  const role = words.join('_');
  if (SELF.test(role) || (SUPERIOR.test(role) && STAFF.test(own.at(-1) ?? ''))) yield [{ resource: from }];
  yield names.inApplication(words, from);
  if (PERSON.test(role) || (BARE_PERSON.test(role) && !SUPERIOR.test(role))) yield names.people(from);
}

/** `product_asset_id` may well be the id of a product's asset, where `product_assets` only links the two. */
function alsoLinked({ resource }: Target, last: string, from: Resource, names: TableNames): Target[] {
  const owned = [...resource.relations.values()].filter(({ owning }) => owning);
  const isLink = columnFields(resource).every(
    (field) =>
      resource.key.includes(field) ||
      isStamp(field) ||
      field.name === 'position' ||
      owned.some(({ links }) => links[0]?.from === columnName(field)),
  );
  const linked = isLink && owned.length > 1 ? names.named([last], from) : [];
  return linked.filter((other) => owned.some(({ target }) => target === other.resource.name));
}

/** The name has to say what it refers to, since small numbers are keys in any table. */
function targetsOf(role: string, from: Resource, names: TableNames): Target[] {
  const whole = wordsOf(role);
  const hasDirection = /^(from|to)$/.test(whole.at(-1) ?? '') && !BARE_PERSON.test(whole.join('_'));
  const words = hasDirection ? whole.slice(0, -1) : whole;
  // In `users`, `user_id` is that user's id in some other system.
  const isOwnName = `_${singular(snakeCase(from.table.name))}`.endsWith(`_${whole.join('_')}`);
  // `fixed_version_id` is a version's id, so the words in front are dropped one by one.
  for (const [start, word] of words.entries()) {
    const tier = [...tiersOf(words.slice(start), from, names)].find(({ length }) => length > 0);
    const others = tier?.filter(({ resource }) => resource !== from || !isOwnName);
    if (others) return others.flatMap((target) => [target, ...alsoLinked(target, words.at(-1) ?? '', from, names)]);
    if (FOREIGN.test(word)) return [];
  }
  return [];
}

/** Guesses what a column with no constraint refers to. */
export function guessReference(field: Field, from: Resource, neighbours: Neighbours): Guess<Reference>[] {
  const [role, family] = [roleOf(field), familyOf(field)];
  if (role === undefined || family === undefined) return [];
  const { names } = neighbours;
  const targets = targetsOf(role, from, names).filter(
    (target) => keyFamilyOf(target) === family && target.resource.key[0] !== field,
  );
  if (targets.length === 0) return [];
  const plain = names.named(wordsOf(role), from);
  const isPlain = targets.every((target) => plain.includes(target)) || snakeCase(role) === 'parent';

  const judge: Guess<Reference>['judge'] = async (sample) => {
    const values = sample.map(([value]) => value);
    const best = await bestMatch(values, targets, isPlain ? ENOUGH.plainName : ENOUGH.otherName, neighbours);
    if (!best || (best.tally.rows === 0 && !isPlain)) return [];
    const { target, tally } = best;
    const evidence = tally.rows > 0 ? `${shareOf(tally)} match one` : 'no row has a value to check yet';
    const reason = `${quote(field.name)} is named like a reference to a record of ${quote(target.name)}, and ${evidence}.`;
    return [{ field, role, target, reason }];
  };
  return [{ wanted: { fields: [field], rows: SAMPLED_ROWS, characters: 100 }, judge }];
}
