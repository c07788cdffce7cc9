import { Logger } from '@nestjs/common';
import { buildCatalog } from '../../../catalog/build/build-catalog.js';
import type { CatalogInput } from '../../../catalog/build/catalog-input.js';
import type { IndexShapes } from '../../../catalog/build/external-origins.js';
import { faultInDefinition } from '../../../catalog/define/check-definition.js';
import type { Catalog, SourceName } from '../../../catalog/model.js';
import { brokenRules } from '../../../catalog/resolve/broken-rules.js';
import type { Source, Sources } from '../../../db/source.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { firstReading } from './first-reading.js';
import { IndexMappings } from './index-mappings.js';
import type { LastSchemas } from './last-schemas.js';
import type { ProfileTable } from './profile-table.js';
import { type Reading, SchemaReader } from './schema-reader.js';
import { SharedCheck } from './shared-check.js';

type Listener = (catalog: Catalog) => unknown;

interface Snapshot {
  readonly indices: IndexShapes;
  readonly catalog: Catalog;
  readonly mistakes: readonly string[];
  readonly warnings: readonly string[];
}

const logger = new Logger('Backroom');

function build(readings: ReadonlyMap<SourceName, Reading>, input: CatalogInput, indices: IndexShapes): Snapshot {
  const all = [...readings.values()];
  const schema = {
    tables: all.flatMap(({ schema }) => schema.tables),
    incomingKeys: new Map(all.flatMap(({ schema }) => [...schema.incomingKeys])),
  };
  const unread = [...readings].flatMap(([name, { fingerprint }]) => (fingerprint === undefined ? name : []));
  const databaseIds = new Map([...readings].map(([name, { databaseId }]) => [name, databaseId]));
  const faults = new Map(all.flatMap((reading) => [...reading.faults]));
  const { catalog, mistakes, warnings } = buildCatalog(schema, { ...input, indices, unread, databaseIds }, faults);
  return { indices, catalog, mistakes, warnings: [...warnings, ...brokenRules(catalog)] };
}

export function refuseMistakes(mistakes: readonly string[]): void {
  if (mistakes.length > 0) throw new StartupError(['The resources are not valid.', ...mistakes].join('\n  '));
}

/** Holds the catalog, and follows the schema of each source as it changes. */
export class CatalogService {
  private readonly listeners = new Set<Listener>();
  private readonly readings = new Map<SourceName, Reading>();
  private readonly checks = new Map<Source, SharedCheck>();
  private snapshot: Snapshot;

  private constructor(
    private readonly sources: Sources,
    private readonly input: CatalogInput,
    private readonly mappings: IndexMappings,
    firsts: readonly { reader: SchemaReader; reading: Reading; ms: number }[],
  ) {
    for (const { reader, reading, ms } of firsts) {
      this.readings.set(reader.source.traits.name, reading);
      const usualMs = reading.fingerprint === undefined ? 0 : ms;
      this.checks.set(reader.source, new SharedCheck(() => this.check(reader), usualMs));
    }
    this.snapshot = build(this.readings, input, mappings.latest());
    refuseMistakes(this.snapshot.mistakes);
    for (const warning of this.snapshot.warnings) logger.warn(warning);
  }

  /** Fails on any mistake in the definitions. Without `lastSchemas`, it also fails if any source is down. */
  static async load(
    sources: Sources,
    given: CatalogInput,
    lastSchemas?: LastSchemas,
    profiles?: ProfileTable,
  ): Promise<CatalogService> {
    const input = { ...given, apart: sources.apart.map(({ traits }) => traits.name) };
    refuseMistakes(input.definitions.flatMap((definition) => faultInDefinition(definition) ?? []));
    const mappings = new IndexMappings(input.definitions);
    refuseMistakes(await mappings.read());
    const started = performance.now();
    const firsts = [...new Set([...sources.all, sources.home])].map(async (source) => {
      // With only one source, there is nothing to serve without it.
      const mayBeDown = source.traits.apart && sources.all.length > 1;
      const reader = new SchemaReader(source, input, mayBeDown ? lastSchemas : undefined, profiles);
      return { reader, reading: await firstReading(reader), ms: performance.now() - started };
    });
    return new CatalogService(sources, input, mappings, await Promise.all(firsts));
  }

  get current(): Catalog {
    return this.snapshot.catalog;
  }

  /** Calls `listener` after each change, without waiting for it. Returns a function that stops this. */
  onChange(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Like `onChange`, for when a source that was down at the start first answers. */
  onArrival(listener: Listener): void {
    let awaited = this.current.awaited?.sources.length;
    this.onChange((catalog) => {
      const before = awaited;
      awaited = catalog.awaited?.sources.length;
      return awaited === before ? undefined : listener(catalog);
    });
  }

  /**
   * Reloads if a schema has changed. Returns whether `current` differs from what it was when this was called.
   *
   * With `only`, it checks those sources, waits for them, and fails if one does. Without, it checks every source, but
   * goes on without one apart that is down, or that is late while there are others to serve.
   */
  async refresh(only?: readonly SourceName[]): Promise<boolean> {
    const before = this.current;
    const sources = only ? new Set(only.map((name) => this.sources.named(name))) : this.sources.all;
    await Promise.all(
      [...sources].map((source) => {
        const check = this.checks.get(source) as SharedCheck;
        if (only || !source.traits.apart) return check.run();
        return this.sources.all.length > 1 ? check.runIfPrompt() : check.run().catch(() => undefined);
      }),
    );
    if (this.mappings.latest() !== this.snapshot.indices) this.rebuild();
    return this.current !== before;
  }

  private async check(reader: SchemaReader): Promise<void> {
    const { name } = reader.source.traits;
    const before = this.readings.get(name);
    const reading = await reader.read(before);
    this.readings.set(name, reading);
    if (reading.schema !== before?.schema) this.rebuild();
  }

  private rebuild(): void {
    const logged = new Set([...this.snapshot.mistakes, ...this.snapshot.warnings]);
    this.snapshot = build(this.readings, this.input, this.mappings.latest());
    for (const warning of [...this.snapshot.mistakes, ...this.snapshot.warnings])
      if (!logged.has(warning)) logger.warn(warning);
    for (const listener of this.listeners) void this.notify(listener);
  }

  private async notify(listener: Listener): Promise<void> {
    try {
      await listener(this.current);
    } catch (error) {
      logger.error(error);
    }
  }
}
