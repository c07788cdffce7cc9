/** A name as SQL takes it. Several are joined by dots. */
export function quoteName(...names: string[]): string {
  return names.map((name) => `"${name.replaceAll('"', '""')}"`).join('.');
}

/** A table's name as SQL takes it, within its own database. */
export function sqlName({ schema, name }: { readonly schema: string; readonly name: string }): string {
  return quoteName(schema, name);
}
