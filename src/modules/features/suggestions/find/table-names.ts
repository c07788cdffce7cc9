import { singular } from '../../../../catalog/draft/singular.js';
import { snakeCase, wordsOf } from '../../../../catalog/draft/words.js';
import { groupBy } from '../../../../catalog/group-by.js';
import type { Field, Resource } from '../../../../catalog/model.js';

/** A resource that an id can refer to. `kind` narrows it to one class in single-table inheritance. */
export interface Target {
  readonly resource: Resource;
  readonly kind?: { readonly field: Field; readonly value: string };
}

const PEOPLE = [['user'], ['auth', 'user']];

/** Django writes `ContentType` as `contenttype`, so the breaks between words are left out. */
function nounOf(words: readonly string[]): string {
  return singular(words.join('_')).replaceAll('_', '');
}

function add(index: Map<string, Target[]>, noun: string, target: Target): void {
  index.set(noun, [...(index.get(noun) ?? []), target]);
}

/** Finds the tables that some words may name, as seen from another table. */
export class TableNames {
  private readonly whole = new Map<string, Target[]>();
  private readonly classes = new Map<string, Target[]>();
  private readonly prefixed = new Map<string, Target[]>();

  constructor(resources: readonly Resource[], kinds: readonly Required<Target>[]) {
    const keyed = resources.filter(({ key }) => key.length === 1);
    for (const resource of keyed) add(this.whole, nounOf(wordsOf(resource.table.name)), { resource });
    for (const target of kinds) add(this.classes, nounOf(wordsOf(target.kind.value.replaceAll('::', '_'))), target);
    // `auth_user` and `spree_orders` begin with an application's name. `issue_categories` begins with another table's.
    const firsts = groupBy(resources, ({ table }) => wordsOf(table.name)[0]);
    for (const resource of keyed) {
      const [first = '', ...rest] = wordsOf(resource.table.name);
      const isApplication = (firsts.get(first)?.length ?? 0) > 1 && !this.whole.has(nounOf([first]));
      if (isApplication && rest.length > 0) add(this.prefixed, nounOf(rest), { resource });
    }
  }

  /** The tables, or else the classes, of exactly this name. */
  named(words: readonly string[], from: Resource): Target[] {
    const tables = this.near(this.whole, words, from);
    return tables.length > 0 ? tables : this.near(this.classes, words, from);
  }

  /** The tables that have this name after an application's. */
  inApplication(words: readonly string[], from: Resource): Target[] {
    return this.near(this.prefixed, words, from);
  }

  people(from: Resource): Target[] {
    const found = PEOPLE.map((words) => this.named(words, from)).find(({ length }) => length > 0);
    return found ?? this.inApplication(['user'], from);
  }

  /** For `Card`, `Billing::Invoice`, `App\Models\Post` or `billing.invoices`. The longest ending that names any wins. */
  ofType(type: string, from: Resource): Target[] {
    const parts = type.split(/::|\\+|\./).map(snakeCase);
    const [schema, last = ''] = [parts.at(-2), parts.at(-1)];
    const inSchema = (this.whole.get(nounOf(wordsOf(last))) ?? []).filter(
      ({ resource }) => resource.source === from.source && resource.table.schema === schema,
    );
    const endings = parts.map((_, start) => this.named(parts.slice(start).flatMap(wordsOf), from));
    const people = last === 'principal' ? this.people(from) : [];
    const tiers = [inSchema, ...endings, this.inApplication(wordsOf(last), from), people];
    return tiers.find(({ length }) => length > 0) ?? [];
  }

  /** Those in the same source and, if there are any, in the same schema. */
  private near(index: ReadonlyMap<string, Target[]>, words: readonly string[], from: Resource): Target[] {
    const all = (index.get(nounOf(words)) ?? []).filter(({ resource }) => resource.source === from.source);
    const beside = all.filter(({ resource }) => resource.table.schema === from.table.schema);
    return beside.length > 0 ? beside : all;
  }
}
