// Node's module hooks, which let it import our TypeScript.
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { transformFileSync } from '@swc/core';

const TESTS = new URL('../..', import.meta.url).href;
const JEST_GLOBALS = 'data:text/javascript,export const { jest } = globalThis;';

const SWC = {
  swcrc: false,
  sourceMaps: 'inline',
  inlineSourcesContent: false,
  jsc: {
    target: 'es2022',
    parser: { syntax: 'typescript', decorators: true },
    transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
  },
};

/** Our files import each other by their compiled names, or in `ui` with no extension. */
function sourceOf(specifier, parentURL) {
  if (!specifier.startsWith('.') || parentURL.includes('/node_modules/')) return specifier;
  const source = specifier.replace(/(\.js)?$/, '.ts');
  return existsSync(new URL(source, parentURL)) ? source : specifier;
}

export async function resolve(specifier, context, next) {
  if (specifier === '@jest/globals') return { url: JEST_GLOBALS, shortCircuit: true };
  const { parentURL = TESTS } = context;
  const found = await next(sourceOf(specifier, parentURL), context);
  // Node runs a module once for each URL. Handing the query on gives each test file its own copy of all in `test`.
  return found.url.startsWith(TESTS) ? { ...found, url: found.url + new URL(parentURL).search } : found;
}

export function load(url, context, next) {
  if (!url.startsWith('file:') || !new URL(url).pathname.endsWith('.ts')) return next(url, context);
  return { format: 'module', source: transformFileSync(fileURLToPath(url), SWC).code, shortCircuit: true };
}
