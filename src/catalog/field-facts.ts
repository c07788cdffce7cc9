import type { Field, Resource } from './model.js';

export function fieldOfColumn(fields: ReadonlyMap<string, Field>, column: string): Field | undefined {
  return [...fields.values()].find(({ source }) => source.kind === 'column' && source.column === column);
}

/** Whether a path can lead into its value: it is JSON, in a store that can look inside. */
export function takesPaths({ type, operators }: Field): boolean {
  return type === 'json' && !operators;
}

export function holdsBytes({ source }: Field): boolean {
  return source.kind === 'column' && source.sqlType === 'bytea';
}

export function keyColumns({ key }: Pick<Resource, 'key'>): string[] {
  return key.flatMap(({ source }) => (source.kind === 'column' ? [source.column] : []));
}

export function columnFields({ fields }: Resource): Field[] {
  return [...fields.values()].filter(({ source }) => source.kind === 'column');
}

/** Whether the field is a column that is shown as stored, with no cast or transformer. */
export function isPlain({ source, transform }: Field): boolean {
  return source.kind === 'column' && source.cast === undefined && transform === undefined;
}
