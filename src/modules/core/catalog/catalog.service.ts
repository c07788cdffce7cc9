import { Logger } from '@nestjs/common';
import type { CatalogInput } from '../../../catalog/build/catalog-input.js';
import { faultInDefinition } from '../../../catalog/define/check-definition.js';
import type { TableSchema } from '../../../catalog/introspect/schema.js';
import type { Catalog, SourceName } from '../../../catalog/model.js';
import type { Home } from '../../../db/home.js';
import type { Source, Sources } from '../../../db/source.js';
import { quote } from '../../../query/problem.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { firstReading } from './first-reading.js';
import { IndexMappings } from './index-mappings.js';
import type { LastSchemas } from './last-schemas.js';
import type { ProfileTable } from './profile-table.js';
import { type Reading, SchemaReader } from './schema-reader.js';
import { NO_SETTINGS, readSettings, type StoredSettings } from './setting-table.js';
import { SharedCheck } from './shared-check.js';
import { CatalogBasis, type Snapshot } from './snapshot.js';

type Listener = (catalog: Catalog) => unknown;

interface KeptAtHome {
  readonly lastSchemas?: LastSchemas;
  readonly profiles?: ProfileTable;
  /** Without it, no stored setting is applied. */
  readonly home?: Home;
}

const logger = new Logger('Backroom');

function notesOf({ mistakes, warnings, flags }: Snapshot): string[] {
  return [
    ...mistakes,
    ...warnings,
    ...[...flags].map(([name, flag]) => `The accepted suggestion ${quote(name)}: ${flag.detail}`),
  ];
}

export function refuseMistakes(mistakes: readonly string[]): void {
  if (mistakes.length > 0) throw new StartupError(['The resources are not valid.', ...mistakes].join('\n  '));
}

/** Holds the catalog, and follows the schema of each source, and the stored settings, as they change. */
export class CatalogService {
  private readonly listeners = new Set<Listener>();
  private readonly readings = new Map<SourceName, Reading>();
  private readonly checks = new Map<Source, SharedCheck>();
  private readonly settingsCheck = new SharedCheck(() => this.checkSettings(), 0);
  private basis: CatalogBasis;
  private snapshot: Snapshot;

  private constructor(
    private readonly sources: Sources,
    private readonly input: CatalogInput,
    private readonly mappings: IndexMappings,
    firsts: readonly { reader: SchemaReader; reading: Reading; ms: number }[],
    private readonly home: Home | undefined,
    private settings: StoredSettings,
  ) {
    for (const { reader, reading, ms } of firsts) {
      this.readings.set(reader.source.traits.name, reading);
      const usualMs = reading.fingerprint === undefined ? 0 : ms;
      this.checks.set(reader.source, new SharedCheck(() => this.check(reader), usualMs));
    }
    this.basis = new CatalogBasis(this.readings, input, mappings.latest());
    this.snapshot = this.basis.with(settings);
    // A mistake that comes of what is stored must not stop the start, because it is mended through the running API.
    const { mistakes } = this.snapshot;
    refuseMistakes(mistakes.filter((mistake) => this.basis.declared.mistakes.includes(mistake)));
    for (const note of notesOf(this.snapshot)) logger.warn(note);
  }

  /** Fails on any mistake in the definitions. Without `lastSchemas`, it also fails if any source is down. */
  static async load(
    sources: Sources,
    given: CatalogInput,
    { lastSchemas, profiles, home }: KeptAtHome = {},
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
    const read = await Promise.all(firsts);
    return new CatalogService(sources, input, mappings, read, home, home ? await readSettings(home) : NO_SETTINGS);
  }

  get current(): Catalog {
    return this.snapshot.catalog;
  }

  get tables(): readonly TableSchema[] {
    return this.basis.tables;
  }

  get latest(): Snapshot {
    return this.snapshot;
  }

  get flags(): Snapshot['flags'] {
    return this.snapshot.flags;
  }

  /** The catalog as it would be with these settings. */
  trial(settings: StoredSettings): Snapshot {
    return settings.stamp === this.settings.stamp ? this.snapshot : this.basis.with(settings);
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
   * Reloads if a schema or a stored setting has changed. Returns whether `current` differs from what it was when this was called.
   *
   * With `only`, it checks those sources, waits for them, and fails if one does. Without, it checks every source, but
   * goes on without one apart that is down, or that is late while there are others to serve.
   */
  async refresh(only?: readonly SourceName[]): Promise<boolean> {
    const before = this.current;
    const sources = only ? new Set(only.map((name) => this.sources.named(name))) : this.sources.all;
    await Promise.all([
      this.settingsCheck.run(),
      ...[...sources].map((source) => {
        const check = this.checks.get(source) as SharedCheck;
        if (only || !source.traits.apart) return check.run();
        return this.sources.all.length > 1 ? check.runIfPrompt() : check.run().catch(() => undefined);
      }),
    ]);
    if (this.mappings.latest() !== this.basis.indices) this.rebuild();
    return this.current !== before;
  }

  private async check(reader: SchemaReader): Promise<void> {
    const { name } = reader.source.traits;
    const before = this.readings.get(name);
    const reading = await reader.read(before);
    this.readings.set(name, reading);
    if (reading.schema !== before?.schema) this.rebuild();
  }

  private async checkSettings(): Promise<void> {
    const before = this.settings;
    if (this.home) this.settings = await readSettings(this.home, before);
    if (this.settings !== before) this.rebuild(this.basis);
  }

  private rebuild(basis = new CatalogBasis(this.readings, this.input, this.mappings.latest())): void {
    const logged = new Set(notesOf(this.snapshot));
    this.basis = basis;
    this.snapshot = basis.with(this.settings);
    for (const note of notesOf(this.snapshot)) if (!logged.has(note)) logger.warn(note);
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
