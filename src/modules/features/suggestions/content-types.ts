import { fieldOfColumn } from '../../../catalog/field-facts.js';
import { shortName } from '../../../catalog/introspect/schema.js';
import type { Catalog, Resource } from '../../../catalog/model.js';
import { Problem, quote, toPointer } from '../../../query/problem.js';
import type { RowSampler } from '../../core/unscoped/row-sampler.js';
import { familyOf } from './find/match-keys.js';
import { Scan, scanned } from './find/scan.js';
import { TableNames } from './find/table-names.js';
import type { SettingDefinition } from './setting-schema.js';

/**
 * Django numbers its content types in the order of its migrations, so a number may stand for another model in each
 * database. Gives the targets whose numbers do not stand for their tables in this one.
 */
export async function faultsInContentTypes(
  { polymorphic = {} }: SettingDefinition,
  resource: Resource,
  catalog: Catalog,
  sampler: RowSampler,
): Promise<Problem[]> {
  const numbered = Object.entries(polymorphic).filter(([, { type }]) => {
    const field = fieldOfColumn(resource.fields, type);
    return field !== undefined && type.endsWith('content_type_id') && familyOf(field) === 'bigint';
  });
  const models = numbered.length > 0 && (await new Scan(catalog, sampler, Infinity).contentTypesBeside(resource));
  if (!models) return [];
  const names = new TableNames(scanned(catalog), []);
  const tablesOf = (model: string): string[] =>
    names.ofType(model, resource).map((one) => shortName(one.resource.table));
  return numbered.flatMap(([pair, { targets }]) =>
    Object.entries(targets).flatMap(([id, table]) => {
      const model = models.get(id);
      const [right] = [...models].find(([, other]) => tablesOf(other).includes(table)) ?? [];
      // A model may have a table of any name, so one that no name leads to is no fault.
      const isPlausible =
        model !== undefined && (tablesOf(model).includes(table) || (tablesOf(model).length === 0 && !right));
      if (isPlausible) return [];
      const found = model === undefined ? 'was not found' : `is ${quote(model)}`;
      return new Problem(
        400,
        'wrong_content_type',
        `In this database, content type ${id} ${found}, not ${quote(table)}.`,
        {
          pointer: toPointer(['polymorphic', pair, 'targets', id]),
          hint: right
            ? `Its number here is ${right}.`
            : 'Leave this setting out, and accept the suggestion here instead.',
        },
      );
    }),
  );
}
