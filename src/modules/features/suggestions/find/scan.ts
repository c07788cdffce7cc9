import { columnFields, fieldOfColumn } from '../../../../catalog/field-facts.js';
import { groupBy } from '../../../../catalog/group-by.js';
import { tableId } from '../../../../catalog/introspect/schema.js';
import type { Catalog, Field, Resource } from '../../../../catalog/model.js';
import { HOME } from '../../../../catalog/sources.js';
import { isCollision, isUnavailable, QUERY_CANCELED, sqlState } from '../../../../db/errors.js';
import { quote } from '../../../../query/problem.js';
import type { RowSampler, Sample } from '../../../core/unscoped/row-sampler.js';
import { columnName, type Findings, type Guess } from './finding.js';
import { keptColumns } from './kept-columns.js';
import type { Neighbours } from './match-keys.js';
import { guessPair, pairsIn } from './pairs.js';
import { guessReference } from './references.js';
import { guessSecrets, secretByName } from './secrets.js';
import { TableNames, type Target } from './table-names.js';

const CLASS_NAME = /^[A-Z][A-Za-z\d]*(::[A-Z][A-Za-z\d]*)*$/;
const MOST_CLASSES = 50;
const CONTENT_TYPES = 'django_content_type';

/** Its message is our own, since the database's may quote a value. */
class Unread extends Error {}

function whyUnread(error: unknown): string {
  if (isCollision(error)) return 'is locked';
  if (isUnavailable(error)) return 'is in a database that does not answer';
  const state = sqlState(error);
  if (state === '42501') return "may not be read by Backroom's database role";
  return state === QUERY_CANCELED ? 'was too slow to sample' : `could not be read${state ? ` (${state})` : ''}`;
}

/** The resources that suggestions can be about: one for each table or view of a source. */
export function scanned({ resources }: Catalog): Resource[] {
  const own = [...resources.values()].filter(
    ({ source, table, entity }) =>
      source !== undefined && source !== HOME && table.schema !== 'backroom' && entity?.tableType !== 'entity-child',
  );
  return [...groupBy(own, ({ table }) => tableId(table)).values()].flatMap((group) => group.slice(0, 1));
}

/** A view may be costly to read at all, a foreign table is another server's, and a parent's sample covers its children. */
function isSampled({ table, ancestors }: Resource): boolean {
  return (table.kind === 'table' || table.kind === 'partitioned') && ancestors.length === 0;
}

/** One pass over a catalog's tables. A table that fails is asked only once in it. */
export class Scan {
  private readonly failures = new Map<Resource, Unread>();
  private readonly constrained = new Set<string>();
  private neighbours: Promise<Neighbours> | undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly sampler: RowSampler,
    private readonly deadline: number,
  ) {
    for (const { table, links } of [...catalog.incomingKeys.values()].flat())
      for (const { from } of links) this.constrained.add(`${tableId(table)} ${from}`);
  }

  /** With `skipped`, the findings lack what a table that could not be read would have shown. */
  async of(resource: Resource): Promise<{ findings: Findings; skipped?: string }> {
    const fields = columnFields(resource);
    const named = [...keptColumns(resource), ...fields.flatMap((field) => secretByName(field, resource))];
    if (!isSampled(resource)) return { findings: { references: [], pairs: [], others: named } };
    const neighbours = await (this.neighbours ??= this.meetNeighbours());
    const typed = pairsIn(resource);
    const isFree = (field: Field): boolean => !this.isReference(field, resource);
    const plain = fields.filter((field) => isFree(field) && !typed.some(({ id }) => id === field));
    const references = plain.flatMap((field) => guessReference(field, resource, neighbours));
    const pairs = typed.filter(({ id }) => isFree(id)).flatMap((pair) => guessPair(pair, resource, neighbours));
    const secrets = fields.flatMap((field) => guessSecrets(field, resource));

    let skipped: string | undefined;
    const skip = (error: unknown): [] => {
      if (!(error instanceof Unread)) throw error;
      skipped ??= error.message;
      return [];
    };
    const wanted = [...references, ...pairs, ...secrets].map((guess) => guess.wanted);
    const samples: Sample[] = await this.ask(resource, () => this.sampler.sample(resource, wanted)).catch(skip);
    const judge = async <Found>(guesses: readonly Guess<Found>[]): Promise<Found[]> => {
      const found: Found[] = [];
      for (const guess of guesses) {
        const sample = samples[wanted.indexOf(guess.wanted)];
        if (sample) found.push(...(await Promise.resolve(guess.judge(sample)).catch(skip)));
      }
      return found;
    };
    const others = [...named, ...(await judge(secrets))];
    return { findings: { references: await judge(references), pairs: await judge(pairs), others }, skipped };
  }

  /** Django's models by their numbers, if the resource's source has them. */
  async contentTypesBeside({ source }: Resource): Promise<Map<string, string> | undefined> {
    const types = scanned(this.catalog).find((one) => one.source === source && one.table.name === CONTENT_TYPES);
    return types && this.modelsIn(types);
  }

  private async modelsIn(contentTypes: Resource): Promise<Map<string, string>> {
    const rows = await this.valuesOf(contentTypes, ['id', 'app_label', 'model']);
    return new Map(rows.map(([id, application, model]) => [id ?? '', `${application}_${model}`]));
  }

  private isReference(field: Field, { table, relations }: Resource): boolean {
    const column = columnName(field);
    const isLinked = [...relations.values()].some(
      ({ owning, kind, declared, links }) =>
        (owning === true || (kind === 'one' && declared)) && links.some(({ from }) => from === column),
    );
    return isLinked || this.constrained.has(`${tableId(table)} ${column}`);
  }

  private async ask<T>(resource: Resource, read: () => Promise<T>): Promise<T> {
    const known = this.failures.get(resource);
    if (known) throw known;
    try {
      return await read();
    } catch (cause) {
      const failure = new Unread(`${quote(resource.name)} ${whyUnread(cause)}.`, { cause });
      this.failures.set(resource, failure);
      throw failure;
    }
  }

  /** The values of some columns, or none if the table lacks one of those or cannot be read. */
  private async valuesOf(resource: Resource, columns: readonly string[]): Promise<Sample> {
    const fields = columns.flatMap((column) => fieldOfColumn(resource.fields, column) ?? []);
    if (fields.length < columns.length) return [];
    const wanted = [{ fields, rows: 4000, characters: 200 }];
    return (await this.ask(resource, () => this.sampler.sample(resource, wanted)).catch(() => []))[0] ?? [];
  }

  private async meetNeighbours(): Promise<Neighbours> {
    const tables = scanned(this.catalog).filter(isSampled);
    const kinds: Required<Target>[] = [];
    const models = new Map<Resource['source'], Map<string, string>>();
    for (const resource of tables) {
      const field = fieldOfColumn(resource.fields, 'type');
      if (field?.type === 'text' && resource.key.length === 1 && performance.now() < this.deadline) {
        const values = new Set((await this.valuesOf(resource, ['type'])).map(([value]) => value ?? ''));
        const classes = values.size > MOST_CLASSES ? [] : [...values].filter((value) => CLASS_NAME.test(value));
        kinds.push(...classes.map((value) => ({ resource, kind: { field, value } })));
      }
      if (resource.table.name === CONTENT_TYPES) models.set(resource.source, await this.modelsIn(resource));
    }
    return {
      names: new TableNames(tables, kinds),
      contentTypes: ({ source }) => models.get(source),
      keysAmong: (target, values, kind) => this.ask(target, () => this.sampler.keysAmong(target, values, kind)),
    };
  }
}
