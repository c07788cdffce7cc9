import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { onImports, ROOT } from './imports.js';

const TREES = ['src', 'ui/src'];

/** One run lints every file against one reading of the tree. An editor that keeps the rule loaded reads it again. */
const REREAD_MS = 10_000;

const pathOf = (file) => path.relative(ROOT, file).split(path.sep).join('/');

/**
 * An import as a step between two parts of the deepest folder that holds both its ends. A part is a subfolder with all
 * that is below it, or else the folder's own files together. Nothing for a package, or for an import within one
 * folder.
 */
function stepOf(file, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const ends = [file, path.resolve(path.dirname(file), specifier)];
  const [ours, theirs] = ends.map((end) => pathOf(end).split('/').slice(0, -1));
  let depth = 0;
  while (depth < ours.length && ours[depth] === theirs[depth]) depth++;
  const partOf = (folders) => [...folders.slice(0, depth), folders[depth] ?? '*.ts'].join('/');
  return partOf(ours) === partOf(theirs) ? undefined : [partOf(ours), partOf(theirs)];
}

/** For each part, the parts that it imports, each with a file that does so. */
function readSteps() {
  const steps = new Map();
  const files = TREES.flatMap((tree) =>
    readdirSync(path.join(ROOT, tree), { recursive: true }).map((name) => path.join(ROOT, tree, name)),
  );
  for (const file of files.filter((one) => /\.tsx?$/.test(one))) {
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      const [from, to] = stepOf(file, fileName) ?? [];
      if (from) steps.set(from, (steps.get(from) ?? new Map()).set(to, pathOf(file)));
    }
  }
  return steps;
}

let reading;

function currentSteps() {
  if (!reading || Date.now() - reading.at > REREAD_MS) reading = { steps: readSteps(), at: Date.now() };
  return reading.steps;
}

/** The shortest way from one part to another, in words. */
function wayBetween(start, end) {
  const steps = currentSteps();
  const ways = new Map([[start, start]]);
  for (const [part, way] of ways) {
    if (part === end) return way;
    for (const [next, file] of steps.get(part) ?? [])
      if (!ways.has(next)) ways.set(next, `${way} → ${next} (in ${file})`);
  }
  return undefined;
}

export const noRings = {
  meta: {
    type: 'problem',
    schema: [],
    messages: { ring: 'This import closes a ring of folders: {{from}} → {{way}}.' },
  },
  create: (context) =>
    onImports(context, ({ node, specifier }) => {
      const [from, to] = stepOf(context.filename, specifier) ?? [];
      const way = from && wayBetween(to, from);
      if (way) context.report({ node, messageId: 'ring', data: { from, way } });
    }),
};
