import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Home, type HomeQueryable } from '../../../db/home.js';
import { sql } from '../../../db/sql.js';
import type { UploadDescription } from '../../../query/document-format.js';
import { Problem } from '../../../query/problem.js';
import { Jobs } from '../../platform/jobs/jobs.js';
import { PendingWrites } from '../pending/pending-writes.js';
import { Storages } from './storages.service.js';
import { type Content, slicesOf } from './storages/content.js';
import {
  keyOfUpload,
  partsOf,
  UPLOAD_COLUMNS,
  UPLOAD_USED,
  type UploadPurpose,
  type UploadRow,
} from './upload-table.js';

const KEPT = sql`interval '2 hours'`;
/** A write that took an upload just before it expired has ended by then. */
const GRACE = sql`interval '15 minutes'`;
const MOST_WAITING = 50;
const SWEEP_SECONDS = 300;

/** Files that were sent ahead of the change that is to use them. Those that no record comes to hold are removed. */
@Injectable()
export class Uploads implements OnModuleInit {
  constructor(
    private readonly home: Home,
    private readonly storages: Storages,
    private readonly jobs: Jobs,
    private readonly pending: PendingWrites,
  ) {}

  onModuleInit(): void {
    this.pending.register(UPLOAD_USED);
    this.jobs.repeat('upload_upkeep', SWEEP_SECONDS, () => this.sweep());
  }

  /** Keeps a file in `storage`, or else at home. Its row comes first, so that even a crash leaves nothing untracked. */
  async add(
    user: string,
    { resource, field, action, storage }: UploadPurpose & { readonly storage?: string },
    { name, type, content }: { readonly name: string; readonly type: string; readonly content: Content },
  ): Promise<UploadDescription> {
    const upload = { upload: randomUUID(), name, type, size: content.size };
    const [row] = await this.home.query<UploadRow>(sql`
      INSERT INTO backroom.uploads (id, user_id, resource, field, action, name, type, size, storage, expires_at)
      SELECT ${upload.upload}, ${user}::text, ${resource}, ${field}, ${action ?? null}, ${name}, ${type}, ${content.size},
        ${storage ?? null}, now() + ${KEPT}
      WHERE (SELECT count(*) FROM backroom.uploads
        WHERE user_id = ${user}::text AND run_id IS NULL AND expires_at > now()) < ${MOST_WAITING}
      RETURNING ${UPLOAD_COLUMNS}`);
    if (!row) {
      throw new Problem(429, 'too_many_uploads', `You have ${MOST_WAITING} uploads that nothing has used yet.`, {
        hint: 'An unused one expires after two hours.',
      });
    }
    try {
      await (storage === undefined
        ? this.addParts(row, content)
        : this.storages.put(storage, keyOfUpload(row), content, type));
    } catch (error) {
      await this.home.query(sql`UPDATE backroom.uploads SET expires_at = now() - ${GRACE} WHERE id = ${row.upload}`);
      throw error;
    }
    return upload;
  }

  /** Gives the key of an upload in a storage. An action's file is copied there first, once for all the run's records. */
  async placeIn(storage: string | undefined, home: HomeQueryable, row: UploadRow): Promise<string> {
    const key = keyOfUpload(row);
    if (row.storage === storage || row.kept_in.some((name) => name === storage)) return key;
    const earlier = await this.storages.open(storage, key);
    if (earlier?.size === row.size) return key;
    // The key is this upload's own, so what is there was left by a copy that broke off.
    if (earlier) await this.storages.remove(storage, key);
    await this.storages.put(storage, key, partsOf(home, row), row.type);
    return key;
  }

  async sweep(): Promise<void> {
    // A write to a source apart that is not settled yet may turn out to have used one.
    const expired = await this.home.query<UploadRow>(sql`
      SELECT ${UPLOAD_COLUMNS} FROM backroom.uploads WHERE expires_at <= now() - ${GRACE}
      AND NOT EXISTS (SELECT FROM backroom.action_runs run WHERE run.id = uploads.run_id)
      AND NOT EXISTS (SELECT FROM backroom.pending_writes WHERE created_at < expires_at + ${GRACE})
      ORDER BY random() LIMIT 1000`);
    const failed = new Set<string>();
    for (const row of expired) {
      const places = row.action === null ? [row.storage ?? []].flat() : this.storages.names;
      const unused = places.filter((name) => !row.kept_in.includes(name));
      for (const name of unused) if (!failed.has(name)) await this.removeFrom(name, row).catch(() => failed.add(name));
      if (!unused.some((name) => failed.has(name)))
        await this.home.query(sql`DELETE FROM backroom.uploads WHERE id = ${row.upload}`);
    }
  }

  /** It looks first, since Backroom may be allowed only to read some of the storages. */
  private async removeFrom(storage: string, row: UploadRow): Promise<void> {
    const key = keyOfUpload(row);
    if (await this.storages.open(storage, key)) await this.storages.remove(storage, key);
  }

  private async addParts({ upload }: UploadRow, content: Content): Promise<void> {
    let n = 0;
    for await (const bytes of slicesOf(content))
      await this.home.query(
        sql`INSERT INTO backroom.upload_parts (upload_id, n, bytes) VALUES (${upload}, ${n++}, ${bytes})`,
      );
  }
}
