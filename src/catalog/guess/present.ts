import type { Format } from '../../query/formats.js';
import type { Draft } from '../draft/draft.js';
import type { Report } from '../draft/report.js';
import type { Resource } from '../model.js';
import type { Presentation } from '../presentation.js';
import { asideAs } from './aside.js';
import { guessColumns, MOST_COLUMNS } from './columns.js';
import { Declared } from './declared.js';
import { djangoModels } from './django.js';
import { guessFormat } from './formats.js';
import { guessGroups } from './groups.js';
import { guessNaming, type Naming } from './label.js';
import { guessRelated } from './related.js';
import { type PlainResource, type Table, tableOf, type Tables } from './table.js';
import { guessTitles, retitledRelations } from './titles.js';

function formatsOf(table: Table, declared: Declared, tables: Tables): Map<string, Format> {
  return new Map(
    table.columns.flatMap((column) => {
      const format = declared.format(column.field) ?? guessFormat(column, table, tables);
      return format ? [[column.field.name, format]] : [];
    }),
  );
}

function namingOf(table: Table, declared: Declared, tables: Tables): Naming {
  const field = declared.labelField();
  if (field === undefined) return guessNaming(table, tables);
  return { field, columns: table.columns.filter((column) => column.field.name === field && !column.reference) };
}

/** Decides how people see each resource: as its definition says, or else by a guess. */
export function present(plain: readonly { draft: Draft; resource: PlainResource }[], report: Report): Resource[] {
  const all = plain.map(({ draft, resource }) => tableOf(draft, resource));
  const tables: Tables = new Map(all.map((table) => [table.resource.name, table]));
  const looked = all.map((table) => {
    const declared = new Declared(table, tables, report);
    const aside = asideAs(table);
    const inMenu = table.definition.presentation?.inMenu ?? aside === undefined;
    return { table, declared, aside, inMenu, formats: formatsOf(table, declared, tables) };
  });
  const looks = new Map(looked.map((one) => [one.table.resource.name, one]));
  const models = djangoModels(all);
  const menu = looked.filter(({ table, inMenu }) => inMenu && table.resource.table.schema !== 'backroom');
  const groups = guessGroups(
    menu.map(({ table }) => table),
    models,
  );
  const titles = guessTitles(all, models);

  return looked.map(({ table, declared, aside, inMenu, formats }) => {
    const { resource, definition } = table;
    const naming = namingOf(table, declared, tables);
    const columns = declared.columns()?.map((property) => ({ properties: [property], score: 1 }));
    const heading = definition.presentation?.group ?? (inMenu ? undefined : aside);
    const presentation: Presentation = {
      formats,
      label: naming.label,
      columns: columns ?? guessColumns(table, naming, formats, tables),
      mostColumns: columns?.length ?? MOST_COLUMNS,
      related: [...new Set([...(declared.related() ?? []), ...guessRelated(table, tables, looks)])],
      group: heading === undefined ? groups.get(table) : { label: heading },
      inMenu,
    };
    const label = titles.get(resource.name) ?? resource.label;
    return {
      ...resource,
      label,
      relations: retitledRelations(resource, titles),
      labelField: naming.field,
      presentation,
    };
  });
}
