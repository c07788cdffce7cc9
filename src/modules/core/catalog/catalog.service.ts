import { isDeepStrictEqual } from 'node:util';
import { Logger } from '@nestjs/common';
import { buildCatalog } from '../../../catalog/build/build-catalog.js';
import type { IndexShapes } from '../../../catalog/build/external-origins.js';
import { type CatalogInput, namedTables } from '../../../catalog/build/origins.js';
import { faultInDefinition } from '../../../catalog/define/check-definition.js';
import type { DatabaseSchema } from '../../../catalog/introspect/schema.js';
import type { Catalog } from '../../../catalog/model.js';
import { brokenRules } from '../../../catalog/resolve/broken-rules.js';
import type { Sources } from '../../../db/source.js';
import { StartupError } from '../../platform/settings/startup-error.js';
import { IndexMappings } from './index-mappings.js';
import { probeComputed } from './probe-computed.js';
import { fingerprintSchemas, readSchemas } from './read-schemas.js';
import { checkTimestampZone } from './timestamp-zone.js';

type Listener = (catalog: Catalog) => unknown;

interface Snapshot {
  readonly fingerprint: string;
  readonly schema: DatabaseSchema;
  readonly indices: IndexShapes;
  readonly catalog: Catalog;
  /** What was logged about it, so that a reload logs only what is new. */
  readonly warnings: readonly string[];
}

const logger = new Logger('Backroom');

async function build(
  sources: Sources,
  schema: DatabaseSchema,
  input: CatalogInput,
): Promise<ReturnType<typeof buildCatalog>> {
  const unprobed = buildCatalog(schema, input);
  const faults = await probeComputed(sources, unprobed.catalog);
  const built = faults.size === 0 ? unprobed : buildCatalog(schema, input, faults);
  return { ...built, warnings: [...built.warnings, ...brokenRules(built.catalog)] };
}

export function refuseMistakes(mistakes: readonly string[]): void {
  if (mistakes.length > 0) throw new StartupError(['The resources are not valid.', ...mistakes].join('\n  '));
}

/** Holds the catalog, and follows the database's schema as it changes. */
export class CatalogService {
  private readonly listeners = new Set<Listener>();
  private running: Promise<unknown> = Promise.resolve();
  private waiting: Promise<void> | undefined;

  private constructor(
    private readonly sources: Sources,
    private readonly input: CatalogInput,
    private readonly mappings: IndexMappings,
    private snapshot: Snapshot,
  ) {}

  /** Fails on any mistake in the definitions. */
  static async load(sources: Sources, given: CatalogInput): Promise<CatalogService> {
    const input = { ...given, apart: sources.apart.map(({ traits }) => traits.name) };
    refuseMistakes(input.definitions.flatMap((definition) => faultInDefinition(definition) ?? []));
    await checkTimestampZone(sources.main, input.timestampZone);
    const mappings = new IndexMappings(input.definitions);
    refuseMistakes(await mappings.read());
    const indices = mappings.latest();
    const named = namedTables(input);
    // Taken first, so that a change in between is seen by the next refresh.
    const print = await fingerprintSchemas(sources, named);
    const schema = await readSchemas(sources, named);
    const { catalog, mistakes, warnings } = await build(sources, schema, { ...input, indices });
    refuseMistakes(mistakes);
    for (const warning of warnings) logger.warn(warning);
    return new CatalogService(sources, input, mappings, { fingerprint: print, schema, indices, catalog, warnings });
  }

  get current(): Catalog {
    return this.snapshot.catalog;
  }

  /** Calls `listener` after each change, without waiting for it. Returns a function that stops this. */
  onChange(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Reloads if the schema has changed. Returns whether `current` differs from what it was when this was called. */
  async refresh(): Promise<boolean> {
    const before = this.current;
    // A check that is already running may have read the schema before the caller's change, so callers share the next
    // one.
    this.waiting ??= this.running.then(() => {
      this.waiting = undefined;
      return this.check();
    });
    this.running = this.waiting.catch(() => undefined);
    await this.waiting;
    return this.current !== before;
  }

  private async check(): Promise<void> {
    const named = namedTables(this.input);
    const print = await fingerprintSchemas(this.sources, named);
    const indices = this.mappings.latest();
    const sameIndices = indices === this.snapshot.indices;
    if (sameIndices && print === this.snapshot.fingerprint) return;
    const schema = await readSchemas(this.sources, named);
    if (sameIndices && isDeepStrictEqual(schema, this.snapshot.schema)) {
      this.snapshot = { ...this.snapshot, fingerprint: print };
      return;
    }
    const { catalog, mistakes, warnings } = await build(this.sources, schema, { ...this.input, indices });
    const all = [...mistakes, ...warnings];
    for (const warning of all) if (!this.snapshot.warnings.includes(warning)) logger.warn(warning);
    this.snapshot = { fingerprint: print, schema, indices, catalog, warnings: all };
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
