import type { Failure, Figure, FirstRows, Screen as Answer, Timeline } from '../../../../src/ui-contract';
import { ApiError, unavailableSource } from '../../api/client';
import { withCuts, withLeftOut, withUnavailable } from '../../api/left-out';
import type { Resource, Row } from '../../api/types';
import type { Values } from './use-record';

/** One line of a screen's answer. The first holds the record. */
export type Part = Partial<Answer>;

/** What a record's page shows. A part is absent until it has come. */
export interface Screen extends Pick<
  Answer,
  'actions' | 'segments' | 'queue' | 'approvals' | 'timeline' | 'documents' | 'related'
> {
  readonly values: Values;
  readonly lists: readonly FirstRows[];
  readonly figures: NonNullable<Answer['figures']>;
  readonly failures: readonly Failure[];
  /** The timeline's notes alone, once they have been asked for. */
  readonly notes?: Timeline;
  /** Whether parts are still on their way. */
  readonly isLoading: boolean;
  /** Set if the answer broke off after the record had come. */
  readonly broken?: { readonly error: Error; readonly missing: string };
  /** Goes up with each save, so that a part which was read before it can be told. */
  readonly saves: number;
  /** For `awaitedSource`. */
  readonly unavailable_sources?: readonly string[];
}

export const BLANK: Screen = { values: {}, lists: [], figures: [], failures: [], isLoading: true, saves: 0 };

/** The parts that the answer to a save leaves as they are. */
export const outlastsSave = ({ part }: Failure): boolean => ['related', 'documents', 'figures'].includes(part);

/** What a figure sums up, whatever it is called. */
export const figureKey = ({ relation, function: name, property, filter_group: filter }: Figure): string =>
  JSON.stringify([relation, name, property, filter]);

export function errorOf({ problem }: Failure): ApiError {
  return new ApiError(problem.status, problem);
}

export function failureOf({ failures }: Screen, part: Failure['part'], relation?: string): ApiError | null {
  const failure = failures.find((one) => one.part === part && one.relation === relation);
  return failure ? errorOf(failure) : null;
}

export function valuesOf({ fields, relations }: Resource, part: Part): Values {
  const names = [...fields, ...relations.filter(({ kind }) => kind === 'one')].map(({ name }) => name);
  return withUnavailable(withLeftOut(withCuts(part as Row), part.left_out), names, part.unavailable_sources);
}

function sourcesLacked({ unavailable_sources: own = [], segments, lists = [], failures = [] }: Part): string[] {
  const lacked = [segments, ...lists].flatMap((one) => one?.unavailable_sources ?? []);
  return [...own, ...lacked, ...failures.flatMap((failure) => unavailableSource(errorOf(failure)) ?? [])];
}

export function withPart(screen: Screen, resource: Resource, part: Part): Screen {
  const { values, lists = [], figures = [], failures = [] } = part;
  const summed = figures.map(({ figure }) => figureKey(figure));
  const { actions, segments, queue, approvals, timeline, documents, related } = { ...screen, ...part };
  const others = screen.lists.filter(({ relation }) => !lists.some((list) => list.relation === relation));
  return {
    ...{ ...screen, actions, segments, queue, approvals, timeline, documents, related },
    // The line with the key has the record. Values from a table that was slow come in a later one.
    values: !values ? screen.values : { ...valuesOf(resource, part), ...(!part.key && screen.values) },
    lists: [...others, ...lists],
    figures: [...screen.figures.filter(({ figure }) => !summed.includes(figureKey(figure))), ...figures],
    failures: [...screen.failures, ...failures],
    unavailable_sources: [...(screen.unavailable_sources ?? []), ...sourcesLacked(part)],
  };
}

/** Whether the record has fields that its description lacks, or the other way round. */
export function isDescribed({ fields, relations }: Resource, values: Values): boolean {
  const known = new Set([...fields, ...relations].map(({ name }) => name));
  return (
    fields.every(({ kind, name }) => kind !== 'column' || Object.hasOwn(values, name)) &&
    Object.keys(values).every((name) => known.has(name) || /^\$self$|\./.test(name))
  );
}

const PART_NAMES = {
  related: 'related records',
  documents: "related records' documents",
  timeline: 'timeline',
  approvals: 'waiting requests',
  segments: 'segments',
  actions: 'actions',
} as const;

/** In words, what an answer lacks that broke off after `parts`. Lists come one by one, so some may always be missing. */
export function missingAfter(parts: readonly Part[]): string {
  const names = (Object.keys(PART_NAMES) as (keyof typeof PART_NAMES)[])
    .filter((name) => !parts.some((part) => part[name]))
    .map((name) => PART_NAMES[name]);
  return names.length > 0 ? `The ${new Intl.ListFormat('en-GB').format(names)}` : 'Some of the related records';
}
