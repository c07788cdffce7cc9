export const CONFIGURATION = '/-/configuration';

export function entryPath({ kind, name }: { readonly kind: string; readonly name: string }): string {
  return `${CONFIGURATION}?${new URLSearchParams({ kind, name })}`;
}
