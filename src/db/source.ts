import type pg from 'pg';
import { notInPostgres } from '../catalog/external.js';
import type { Resource, SourceName } from '../catalog/model.js';
import { Database, type OnSource, type Session } from './database.js';
import { ReplicaRouter } from './replica-router.js';

export type SourceSession = Session & OnSource;

/** A PostgreSQL database of business data. Its own methods reach the primary. */
export class Source extends Database<OnSource> implements OnSource {
  declare readonly onSource: true;
  /** For reads that a replica may answer. */
  readonly reads: ReplicaRouter;

  constructor(pool: pg.Pool, replica?: Database<OnSource>) {
    super(pool);
    this.reads = new ReplicaRouter(this, replica);
  }
}

/** Finds the database that holds a resource's rows. */
export class Sources {
  private readonly byName: ReadonlyMap<SourceName, Source>;

  /** `home` reads those of Backroom's own tables that are shown as resources, such as the audit log. */
  constructor(
    readonly main: Source,
    home: Source = main,
  ) {
    this.byName = new Map([
      ['main', main],
      ['home', home],
    ]);
  }

  of({ name, source }: Resource): Source {
    const found = source && this.byName.get(source);
    if (!found) throw notInPostgres(name);
    return found;
  }
}
