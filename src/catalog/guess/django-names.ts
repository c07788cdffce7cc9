import { labelOf } from '../draft/words.js';
import { prefixOf } from '../sources.js';
import type { Table } from './table.js';

/** Words that often end a model's name without being any column's. */
const COMMON_WORDS = `
  address alert and answer api application approval assignment attachment attribute band based card category change charge charges class
  collection comment condition conditional configuration contact content discount document entry event field file form group history
  image index invitation item key line link list log member membership message method note notification option order page
  permission plan preference price profile rate recommendation record reference reply report request response restriction
  result review role rule search session set setting shared source state status stock submission subscription tag template token
  transaction translation type upload user value variant version view wishlist`.split(/\s+/);

const schemaOf = ({ resource: { table } }: Table): string => prefixOf(table) + table.schema;

/** Tells whether a table is in the schema of a Django project. */
export function djangoTest(tables: readonly Table[]): (table: Table) => boolean {
  const schemas = new Set(tables.filter(({ words }) => /^django_(migrations|content_type)$/.test(words)).map(schemaOf));
  return (table) => schemas.has(schemaOf(table));
}

/** The fewest known words that make up a text, if any do. */
function split(text: string, known: ReadonlySet<string>): string[] | undefined {
  const best: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= text.length; end++) {
    const ways = best.flatMap((words, start) => {
      const word = text.slice(start, end);
      return words && known.has(word) && end - start < text.length ? [[...words, word]] : [];
    });
    best.push(ways.sort((a, b) => a.length - b.length)[0]);
  }
  return best.at(-1);
}

/**
 * Django runs a model's words together and puts its app's name first, so `order_orderdiscount` is labelled
 * "Order discount". The words are known from the project's own columns. The app's name stays where two models would
 * otherwise read the same.
 */
export function djangoLabels(tables: readonly Table[]): Map<Table, string> {
  const runTogether = new Set(tables.flatMap(({ words }) => words.split('_').slice(1)));
  const used = tables.flatMap(({ words, columns }) => [
    words.split('_')[0] ?? '',
    ...columns.flatMap((one) => one.words.split('_')),
  ]);
  const known = new Set([...COMMON_WORDS, ...used].filter((word) => word.length > 3 || COMMON_WORDS.includes(word)));
  // A join table's columns repeat the names of models, which are not words.
  for (const word of runTogether) if (word.length > 8 && split(word, known)) known.delete(word);
  const models = tables.map((table) => {
    const [app = '', ...rest] = table.words.split('_');
    const model = rest.flatMap((word) => (known.has(word) ? word : (split(word, known) ?? word))).join('_');
    return { table, app, model };
  });
  const uses = new Map<string, number>();
  for (const { model } of models) uses.set(model, (uses.get(model) ?? 0) + 1);
  return new Map(
    models.map(({ table, app, model }) => [table, labelOf(model && uses.get(model) === 1 ? model : `${app}_${model}`)]),
  );
}
