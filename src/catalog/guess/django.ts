import { prefixOf } from '../sources.js';
import type { Table } from './table.js';

/** Words that often end a model's name without being any column's. */
const COMMON_WORDS = `
  access address alert and answer api application approval assignment attachment attribute band based card category
  change charge charges class collection comment condition conditional configuration contact content device discount
  document entry event fee field file form gift group history image index invitation item job key line link list log
  mail member membership message method note notification option order page permission plan preference price profile
  rate recommendation record reference reply report request response restriction result review role rule search
  session set setting shared source state status stock store submission subscription tag template token transaction
  translation type upload user value variant version view wishlist`.split(/\s+/);

const schemaOf = ({ resource: { table } }: Table): string => prefixOf(table) + table.schema;

/** What is known of one of a Django project's tables. */
export interface Model {
  readonly app: string;
  /** Its name, as words. */
  readonly words: readonly string[];
}

/** A shorter name is most often one word, though another may be found in it: `discount`. */
const SHORTEST_COMPOUND = 9;

/** The fewest known words, other than itself, that make up a name. Undefined if none do, since a wrong cut reads worse. */
function split(name: string, known: ReadonlySet<string>): string[] | undefined {
  const best: (string[] | undefined)[] = [[]];
  for (let end = 1; end <= name.length; end++) {
    const ways = best.flatMap((words, start) => {
      const word = name.slice(start, end);
      return words && known.has(word) && word !== name ? [[...words, word]] : [];
    });
    best.push(ways.sort((a, b) => a.length - b.length)[0]);
  }
  return best.at(-1);
}

/**
 * Finds the tables of Django projects. Django runs a model's words together and puts its app's name first, as in
 * `shop_orderdiscount`. The words are known from the project's own columns.
 */
export function djangoModels(all: readonly Table[]): Map<Table, Model> {
  const schemas = new Set(all.filter(({ words }) => /^django_(migrations|content_type)$/.test(words)).map(schemaOf));
  const tables = all.filter((table) => schemas.has(schemaOf(table)));
  const used = tables.flatMap(({ columns }) => columns.flatMap(({ words }) => words.split('_')));
  const known = new Set([...COMMON_WORDS, ...used.filter(({ length }) => length > 2)]);
  // A join table's columns repeat the names of models, which are not words.
  for (const name of new Set(tables.flatMap(({ words }) => words.split('_').slice(1))))
    if (name.length >= SHORTEST_COMPOUND && split(name, known)) known.delete(name);
  return new Map(
    tables.map((table) => {
      const [app = '', ...rest] = table.words.split('_');
      return [table, { app, words: rest.flatMap((name) => (known.has(name) ? name : (split(name, known) ?? name))) }];
    }),
  );
}
