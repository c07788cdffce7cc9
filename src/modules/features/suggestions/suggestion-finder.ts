import { Injectable } from '@nestjs/common';
import type { Catalog, Resource } from '../../../catalog/model.js';
import { RowSampler } from '../../core/unscoped/row-sampler.js';
import type { Findings, Suggestion } from './find/finding.js';
import { RelationOffers } from './find/offer-relations.js';
import { Scan, scanned } from './find/scan.js';

/** How long one request goes on sampling. The next takes up the tables that are left. */
const BUDGET_MS = 10_000;
const AT_ONCE = 3;
const KEPT_MS = 600_000;
/** Up to this many tables, each list samples them all afresh. */
const FEW_TABLES = 100;

interface Entry {
  readonly findings: Findings;
  readonly skipped?: string;
  readonly at: number;
}

export interface Found {
  readonly suggestions: readonly Suggestion[];
  readonly skipped: { resource: string; reason: string }[];
  /** How many tables there was no time for. */
  readonly unchecked: number;
}

/** `shown` keeps to what was last listed, so that an administrator decides on what they saw. */
export type Freshness = 'shown' | 'usual' | 'fresh';

/** Finds suggestions when they are asked for, and never by itself. */
@Injectable()
export class SuggestionFinder {
  /** By the catalog that has no stored settings, so that a decision costs no new sample and a migration does. */
  private readonly known = new WeakMap<Catalog, Map<Resource, Entry>>();
  private running: Promise<unknown> = Promise.resolve();

  constructor(private readonly sampler: RowSampler) {}

  async find(catalog: Catalog, freshness: Freshness): Promise<Found> {
    const declared = catalog.withoutSettings?.() ?? catalog;
    const resources = scanned(declared);
    const entries = this.known.get(declared) ?? new Map<Resource, Entry>();
    this.known.set(declared, entries);

    const asked = performance.now();
    const isFresh = freshness === 'fresh' || (freshness === 'usual' && resources.length <= FEW_TABLES);
    const isDue = ({ at, skipped }: Entry): boolean =>
      freshness !== 'shown' && at < (isFresh || skipped ? asked : asked - KEPT_MS);
    // One scan at a time: whoever comes second finds most of the work done.
    const scan = this.running.then(() => {
      // A pass that ran out of time is finished before another begins.
      if (entries.size === resources.length)
        for (const [resource, entry] of entries) if (isDue(entry)) entries.delete(resource);
      return this.fill(entries, declared, resources, asked + BUDGET_MS);
    });
    this.running = scan.catch(() => undefined);
    await scan;

    const all = resources.flatMap((resource) => {
      const entry = entries.get(resource);
      return entry ? { resource, ...entry } : [];
    });
    return {
      suggestions: offer(all, catalog),
      skipped: all.flatMap(({ resource, skipped }) => (skipped ? { resource: resource.name, reason: skipped } : [])),
      unchecked: resources.length - all.length,
    };
  }

  private async fill(
    entries: Map<Resource, Entry>,
    catalog: Catalog,
    resources: readonly Resource[],
    deadline: number,
  ): Promise<void> {
    const waiting = resources.filter((resource) => !entries.has(resource));
    const scan = new Scan(catalog, this.sampler, deadline);
    const work = async (): Promise<void> => {
      for (let next = waiting.shift(); next && performance.now() < deadline; next = waiting.shift())
        entries.set(next, { ...(await scan.of(next)), at: performance.now() });
    };
    await Promise.all(Array.from({ length: AT_ONCE }, work));
  }
}

/** Polymorphic relations come first, since the catalog gives them their names by a rule of its own. */
function offer(all: readonly { resource: Resource; findings: Findings }[], catalog: Catalog): Suggestion[] {
  const offers = new RelationOffers(catalog);
  const suggestions = [
    ...all.flatMap(({ resource, findings }) => findings.pairs.flatMap((pair) => offers.ofPair(resource, pair))),
    ...all.flatMap(({ resource, findings: { references } }) =>
      references.flatMap((reference) => offers.ofReference(resource, reference, references)),
    ),
    ...all.flatMap(({ resource, findings }) => offers.ofJoinTable(resource, findings.references)),
    ...all.flatMap(({ findings }) => findings.others),
  ];
  return suggestions
    .filter(({ resource, field }) => field === undefined || catalog.resources.get(resource)?.fields.has(field))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}
