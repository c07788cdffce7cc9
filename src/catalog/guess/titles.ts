import { labelOf } from '../draft/words.js';
import { groupBy } from '../group-by.js';
import type { Relation } from '../model.js';
import type { Model } from './django.js';
import type { PlainResource, Table } from './table.js';

/**
 * Better labels for the resources whose tables' names start with that of a module: "Order discount" for Django's
 * `shop_orderdiscount`, and "Sale" for `sale_sale`. The module's name stays where two would otherwise read the same.
 */
export function guessTitles(tables: readonly Table[], models: ReadonlyMap<Table, Model>): Map<string, string> {
  const titled = tables.map((table) => {
    const { name, label } = table.resource;
    const [first = '', ...rest] = table.words.split('_');
    const words = models.get(table)?.words ?? (rest[0] === first ? rest : []);
    const isDefault = label === labelOf(table.words) && words.length > 0;
    const [short, long] = [words, [first, ...words]].map((some) => (isDefault ? labelOf(some.join('_')) : label));
    return { name, label, short, long };
  });
  const rivals = groupBy(titled, ({ short }) => short);
  return new Map(
    titled.flatMap(({ name, label, short = label, long = label }) => {
      const title = rivals.get(short)?.length === 1 ? short : long;
      return title === label ? [] : [[name, title]];
    }),
  );
}

/** A relation that is called after its target's table takes that table's better label. */
export function retitledRelations(
  { relations }: PlainResource,
  titles: ReadonlyMap<string, string>,
): Map<string, Relation> {
  return new Map(
    [...relations].map(([name, relation]) => {
      const title = relation.owning && name !== relation.target ? undefined : titles.get(relation.target);
      const old = title === undefined ? '' : labelOf(relation.target);
      const isOld = title !== undefined && `${relation.label} `.startsWith(`${old} `);
      return [name, isOld ? { ...relation, label: title + relation.label.slice(old.length) } : relation];
    }),
  );
}
