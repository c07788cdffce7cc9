import { asValues, type Value, type Values } from '../../../../query/exact-json.js';
import { problemsWith } from '../../../../query/parse.js';
import { didYouMean, type Problem, quote, toPointer } from '../../../../query/problem.js';
import type { Remark } from '../model/config-schemas.js';
import { invalidFile, MOST_FAULTS } from './faults.js';
import { FORMAT_VERSION, type KindSchema } from './format.js';
import { LocatedValue } from './located-value.js';

const EXPORT_HINT = 'Start from what `backroom config export` prints.';

export interface FileEntry<Of extends KindSchema> {
  readonly kind: Of;
  /** It has passed its kind's schema. */
  readonly definition: object;
  readonly pointer: string;
}

export interface ConfigFile<Of extends KindSchema> {
  /** Those whose form is sound. */
  readonly entries: readonly FileEntry<Of>[];
  readonly faults: readonly Remark[];
  readonly places: LocatedValue;
}

/** Nothing else is checked in a file of another format, where it would only be noise. */
function topOf(places: LocatedValue): Values {
  const refusal = (pointer: string, detail: string, hint = EXPORT_HINT): Problem =>
    invalidFile([places.remark(pointer, detail, hint)]);
  if (places.value === null) throw refusal('', 'The file is empty.');
  const top = asValues(places.value);
  if (!top) throw refusal('', 'This is not a configuration of Backroom, which holds `version` and lists of entries.');
  const version = typeof top.version === 'string' ? Number(top.version) : top.version;
  if (typeof version === 'number' && version > FORMAT_VERSION) {
    const detail = `The file has format version ${version}, and this Backroom reads version ${FORMAT_VERSION}.`;
    throw refusal('/version', detail, 'Upgrade this installation first.');
  }
  if (version !== FORMAT_VERSION) throw refusal('/version', `The file must say \`version: ${FORMAT_VERSION}\`.`);
  // With `prune`, a file that was cut short here would delete everything.
  if (Object.keys(top).length === 1) throw refusal('', 'The file holds nothing but its version.');
  return top;
}

/** Where the schema refuses a value that has no quotes, the writer may have meant its other reading. */
function faultsIn({ kind, definition, pointer }: FileEntry<KindSchema>, places: LocatedValue): Remark[] {
  const firsts = new Map<string, Problem>();
  const at = ({ details }: Problem): string => pointer + (details.pointer ?? '');
  for (;;) {
    const problems = problemsWith(kind.schema, definition);
    const known = firsts.size;
    for (const problem of problems)
      if (!firsts.has(at(problem)) && places.reread(at(problem))) firsts.set(at(problem), problem);
    if (firsts.size === known || firsts.size > MOST_FAULTS)
      return problems.map((problem) => places.remarkOn(pointer, firsts.get(at(problem)) ?? problem));
  }
}

/** Checks a file's form, which needs no database. It throws only if there are no entries to go on with. */
export function readConfigFile<Of extends KindSchema>(bytes: Uint8Array, kinds: readonly Of[]): ConfigFile<Of> {
  const places = new LocatedValue(bytes);
  const entries: FileEntry<Of>[] = [];
  const faults = [...places.faults];
  const names = kinds.map(({ name }) => name);
  for (const [name, list] of Object.entries(topOf(places))) {
    if (faults.length > MOST_FAULTS) break;
    const [kind, above] = [kinds.find((other) => other.name === name), toPointer([name])];
    if (!kind && name !== 'version') {
      const hint = didYouMean(name, names) ?? `Use one of: ${names.join(', ')}.`;
      faults.push(places.remark(above, `Backroom has no kind of entry called ${quote(name)}.`, hint));
    }
    if (!kind || list === null) continue;
    if (!Array.isArray(list))
      faults.push(places.remark(above, `${quote(name)} must be a list.`, 'Begin each entry with `- `.'));
    for (const [index, item] of (Array.isArray(list) ? (list as readonly Value[]) : []).entries()) {
      const [definition, pointer] = [asValues(item), `${above}/${index}`];
      const found = definition
        ? faultsIn({ kind, definition, pointer }, places)
        : [places.remark(pointer, 'An entry must be a map of keys and values.')];
      if (definition && found.length === 0) entries.push({ kind, definition, pointer });
      if (faults.push(...found.slice(0, MOST_FAULTS + 1)) > MOST_FAULTS) break;
    }
  }
  return { entries, faults, places };
}
