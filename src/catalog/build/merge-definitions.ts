import { isDeepStrictEqual } from 'node:util';
import { quote } from '../../query/problem.js';
import type { ResourceDefinition } from '../define/definition.js';
import type { MergedDefinition } from '../draft/draft.js';
import { addMistake, type Report } from '../draft/report.js';
import { groupBy } from '../group-by.js';

/**
 * Merges the definitions of one resource. Scopes, segments, secret paths and polymorphic targets accumulate. Any other
 * option may be set only once, or repeated with the same value.
 */
export function mergeDefinitions(
  resource: string,
  definitions: readonly ResourceDefinition[],
  report: Report,
): MergedDefinition {
  function agreed<T>(option: string, said: readonly (T | undefined)[]): T | undefined {
    const [first, ...others] = said.filter((value) => value !== undefined);
    if (others.some((other) => !isDeepStrictEqual(other, first))) {
      addMistake(report, resource, option, 'two definitions disagree.');
    }
    return first;
  }
  function single<K extends keyof ResourceDefinition>(option: K): ResourceDefinition[K] {
    return agreed(
      option,
      definitions.map((definition) => definition[option]),
    );
  }
  function byName<T>(
    option: string,
    pick: (from: ResourceDefinition) => Readonly<Record<string, T>> | undefined,
    merge: (option: string, said: readonly T[]) => T | undefined = agreed,
  ): Record<string, T> {
    const entries = definitions.flatMap((definition) => Object.entries(pick(definition) ?? {}));
    const said = (name: string): T[] => entries.filter(([other]) => other === name).map(([, value]) => value);
    const names = [...new Set(entries.map(([name]) => name))];
    return Object.fromEntries(names.map((name) => [name, merge(`${option} ${quote(name)}`, said(name)) as T]));
  }
  /** Merges objects key by key. */
  function united<T extends object>(option: string, said: readonly (T | undefined)[]): T {
    const entries = said.flatMap((one) => Object.entries(one ?? {}));
    const groups = [...groupBy(entries, ([key]) => key)];
    return Object.fromEntries(
      groups.map(([key, group]) => [
        key,
        agreed(
          option,
          group.map(([, value]): unknown => value),
        ),
      ]),
    ) as T;
  }

  return {
    name: single('name'),
    label: single('label'),
    key: single('key'),
    labelField: single('labelField'),
    presentation: single('presentation'),
    defaultSort: single('defaultSort'),
    searchable: single('searchable'),
    mirror: single('mirror'),
    softDelete: single('softDelete'),
    timestamps: single('timestamps'),
    lockVersion: single('lockVersion'),
    polymorphic: byName(
      'polymorphic',
      (from) => from.polymorphic,
      (option, said) => ({
        ...united(
          option,
          said.map((pair) => ({ ...pair, targets: undefined })),
        ),
        targets: united(
          option,
          said.map(({ targets }) => targets),
        ),
      }),
    ),
    fields: byName(
      'fields',
      (from) => from.fields,
      (option, said) => ({
        ...united(
          option,
          said.map((field) => ({ ...field, secretPaths: undefined })),
        ),
        secretPaths: said.flatMap((field) => field?.secretPaths ?? []),
      }),
    ),
    relations: byName('relations', (from) => from.relations),
    computed: byName('computed', (from) => from.computed),
    virtual: byName('virtual', (from) => from.virtual),
    parameters: byName('parameters', (from) => from.parameters),
    scopes: definitions.flatMap((definition) => definition.scope ?? []),
    segments: definitions.flatMap((definition) => definition.segments ?? []),
  };
}
