import { type Property, propertyName, SELF } from '../../query/ast.js';
import { suitsField } from '../../query/format-types.js';
import type { Format } from '../../query/formats.js';
import { quote } from '../../query/problem.js';
import { addMistake, type Report, unknownName } from '../draft/report.js';
import type { Field } from '../model.js';
import type { PlainResource, Table, Tables } from './table.js';

/** Whether a path leads through to-one relations to a field, a virtual property or such a relation. */
function isShowable(path: string, resource: PlainResource, tables: Tables): boolean {
  const { fields, virtuals, relations, awaitedRelations } = resource;
  if (fields.has(path) || virtuals.has(path) || relations.get(path)?.kind === 'one') return true;
  if ([...(awaitedRelations?.keys() ?? [])].some((name) => `${path}.`.startsWith(`${name}.`))) return true;
  if ([...fields.values()].some(({ name, type }) => type === 'json' && path.startsWith(`${name}.`))) return true;
  return [...relations.values()].some(({ name, kind, target }) => {
    const next = kind === 'one' && path.startsWith(`${name}.`) ? tables.get(target) : undefined;
    return next && isShowable(path.slice(name.length + 1), next.resource, tables);
  });
}

function faultInFormat(format: Format, field: Field, resource: PlainResource, tables: Tables): string | undefined {
  const type = format.kind === 'labels' ? (field.element ?? field.type) : field.type;
  if (!suitsField(format.kind, field)) return `${quote(format.kind)} does not suit a field of type ${quote(type)}.`;
  const named =
    format.kind === 'money' ? [format.currency_field] : 'holds' in format ? [format.name_field, format.type_field] : [];
  const unknown = named.find((path) => path !== undefined && !isShowable(path, resource, tables));
  return unknown && unknownName('field', unknown, resource.fields.keys());
}

/** What a definition says of a resource's looks. What does not fit the schema is reported and left out. */
export class Declared {
  constructor(
    private readonly table: Table,
    private readonly tables: Tables,
    private readonly report: Report,
  ) {}

  /** False if it is to be shown as stored, which is also so when its format does not fit. */
  format(field: Field): Format | false | undefined {
    const format = this.table.definition.fields?.[field.name]?.format;
    if (!format) return format;
    const fault = faultInFormat(format, field, this.table.resource, this.tables);
    return this.isSound(`the format of ${quote(field.name)}`, fault) && format;
  }

  labelField(): string | undefined {
    const { definition, resource } = this.table;
    const name = definition.labelField && propertyName(definition.labelField);
    const fault = !name || resource.fields.has(name) ? undefined : unknownName('field', name, resource.fields.keys());
    return this.isSound('labelField', fault) ? name : undefined;
  }

  columns(): string[] | undefined {
    const { definition, resource } = this.table;
    const { fields, virtuals, relations } = resource;
    const known = [...fields.keys(), ...virtuals.keys(), ...relations.keys()];
    return this.sound('presentation.columns', definition.presentation?.columns, (path) =>
      path === SELF || isShowable(path, resource, this.tables)
        ? undefined
        : relations.has(path)
          ? `${quote(path)} leads to many records.`
          : unknownName('field', path, known),
    );
  }

  related(): string[] | undefined {
    const { definition, resource } = this.table;
    const known = [...resource.relations.values()].flatMap(({ kind, name }) => (kind === 'many' ? name : []));
    return this.sound('presentation.related', definition.presentation?.related, (name) =>
      known.includes(name) || resource.awaitedRelations?.has(name)
        ? undefined
        : unknownName('to-many relation', name, known),
    );
  }

  private sound(
    option: string,
    properties: readonly Property[] | undefined,
    faultIn: (name: string) => string | undefined,
  ): string[] | undefined {
    const names = [...new Set(properties?.map(propertyName))].filter((name) => this.isSound(option, faultIn(name)));
    return names.length > 0 ? names : undefined;
  }

  private isSound(option: string, fault: string | undefined): boolean {
    if (fault !== undefined) addMistake(this.report, this.table.resource.name, option, fault);
    return fault === undefined;
  }
}
