import path from 'node:path';

export const ROOT = path.join(import.meta.dirname, '..', '..');
const SOURCE = path.join(ROOT, 'src');

/** A file's path below src/, without its extension: `modules/core/reader/reader`. */
export function nameOf(file) {
  return path
    .relative(SOURCE, file)
    .split(path.sep)
    .join('/')
    .replace(/\.[jt]s$/, '');
}

/** Paths are resolved, not matched as text, so the rules hold at any folder depth. Nothing for a package. */
function targetOf(file, specifier) {
  return specifier.startsWith('.') ? nameOf(path.resolve(path.dirname(file), specifier)) : undefined;
}

/** Whether a name is this file, or is in this folder. */
export const isIn = (name, place) => name === place || name.startsWith(`${place}/`);

export const isInAny = (name, places = []) => places.some((place) => isIn(name, place));

/** A rule's listeners for every way to import, those of types alone too. */
export function onImports(context, check) {
  function listener(node) {
    const specifier = node.source?.value;
    if (typeof specifier !== 'string') return;
    const isType = node.importKind === 'type' || node.exportKind === 'type' || node.type === 'TSImportType';
    check({ node: node.source, specifier, target: targetOf(context.filename, specifier), isType });
  }
  const kinds = [
    'ImportDeclaration',
    'ImportExpression',
    'ExportAllDeclaration',
    'ExportNamedDeclaration',
    'TSImportType',
  ];
  return Object.fromEntries(kinds.map((kind) => [kind, listener]));
}
