import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';
import { nameOf, onImports, SOURCE, targetOf } from './imports.js';

/** One run lints every file against one reading of the tree. An editor that keeps the rule loaded reads it again. */
const REREAD_MS = 10_000;

/**
 * An import as a step between two parts of the deepest folder that holds both its ends. A part is a subfolder with all
 * that is below it, or else the folder's own files together. Nothing for an import within one folder.
 */
function stepOf(from, to) {
  const [ours, theirs] = [from, to].map((name) => name.split('/').slice(0, -1));
  let depth = 0;
  while (depth < ours.length && ours[depth] === theirs[depth]) depth++;
  const partOf = (folders) => ['src', ...folders.slice(0, depth), folders[depth] ?? '*.ts'].join('/');
  return partOf(ours) === partOf(theirs) ? undefined : [partOf(ours), partOf(theirs)];
}

/** For each part, the parts that it imports, each with a file that does so. */
function readSteps() {
  const steps = new Map();
  for (const name of readdirSync(SOURCE, { recursive: true }).filter((one) => one.endsWith('.ts'))) {
    const file = path.join(SOURCE, name);
    for (const { fileName } of ts.preProcessFile(readFileSync(file, 'utf8')).importedFiles) {
      const target = targetOf(file, fileName);
      const [from, to] = (target && stepOf(nameOf(file), target)) || [];
      if (from) steps.set(from, (steps.get(from) ?? new Map()).set(to, nameOf(file)));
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
    onImports(context, ({ node, target }) => {
      const [from, to] = (target && stepOf(nameOf(context.filename), target)) || [];
      const way = from && wayBetween(to, from);
      if (way) context.report({ node, messageId: 'ring', data: { from, way } });
    }),
};
