import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

test('a misspelt name in a definition fails to compile, and right names compile', () => {
  const path = fileURLToPath(new URL('fixtures/typed-definitions.ts', import.meta.url));
  const program = ts.createProgram([path], {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    target: ts.ScriptTarget.ES2023,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
  });
  const file = program.getSourceFile(path);
  const lines = readFileSync(path, 'utf8').split('\n');
  const failing = program
    .getSemanticDiagnostics(file)
    .map(({ start }) => lines[file.getLineAndCharacterOfPosition(start).line]);

  expect([...new Set(failing)]).toEqual(lines.filter((line) => line.endsWith('// error')));
});
