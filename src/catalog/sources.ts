import type { Resource, SourceName, TableName } from './model.js';

export const MAIN = 'main';
export const HOME = 'home';

export function sourceOf({ source, schema }: TableName): SourceName {
  return source ?? (schema === 'backroom' ? HOME : MAIN);
}

/** What starts the names of a source's tables and resources: `billing:`, or nothing for the main source. */
export function prefixOf({ source }: Pick<TableName, 'source'>): string {
  return source === undefined ? '' : `${source}:`;
}

/** A table's name alone, with no other facts. */
export function nameOfTable({ schema, name, source }: TableName): TableName {
  return source === undefined ? { schema, name } : { schema, name, source };
}

/** The name of a resource's source, unless that is the home's database. */
export function sourceApart({ apart, source }: Resource): SourceName | undefined {
  return apart ? source : undefined;
}

/** Whether one statement can read both. */
export function canJoin(a: Resource, b: Resource): boolean {
  return !a.external && !b.external && (a.source === b.source || (!a.apart && !b.apart));
}
