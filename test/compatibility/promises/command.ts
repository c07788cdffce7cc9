import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../pages.js';
import { schemaComparer } from './breaks.js';

function valueOf({ argChoices, required, optional }) {
  if (argChoices) return { enum: argChoices };
  return { type: optional ? ['string', 'boolean'] : required ? 'string' : 'boolean' };
}

/** A command as the JSON schema of what it takes: its flags, its arguments by position, and its own commands. */
export function describeCommand(command) {
  const inputs = [
    ...command.options.flatMap((option) => {
      const schema = { ...valueOf(option), default: option.defaultValue };
      const aliases = [option.short, option.envVar].filter(Boolean).map((name) => [name, schema]);
      return [[option.long, schema, option.mandatory], ...aliases];
    }),
    ...command.registeredArguments.map(({ required }, at) => [`argument ${at + 1}`, { type: 'string' }, required]),
    ...command.commands.flatMap((each) =>
      [each.name(), ...each.aliases()].map((name) => [name, describeCommand(each)]),
    ),
  ];
  const required = inputs.filter(([, , isRequired]) => isRequired).map(([name]) => name);
  return { type: 'object', properties: Object.fromEntries(inputs), required };
}

/** The variables that the source reads by name. A mention in a sentence does not count. */
export function describeVariables() {
  const files = readdirSync(path.join(ROOT, 'src'), { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.ts'),
  );
  const source = files.map((file) => readFileSync(path.join(ROOT, 'src', file), 'utf8')).join('\n');
  const names = source.match(/(?<=env\.)BACKROOM_\w+|(?<=')((BACKROOM|FOREST)_\w+|DATABASE_URL)(?=')/g);
  return { type: 'object', properties: Object.fromEntries(names.sort().map((name) => [name, {}])) };
}

export function commandBreaks(recorded, current) {
  const compare = schemaComparer(recorded, current);
  return ['backroom', 'variables'].flatMap((name) => compare(name, recorded[name], current[name], 'in'));
}
