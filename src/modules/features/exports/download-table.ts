import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import type { Caller } from '../../../catalog/model.js';
import { Home } from '../../../db/home.js';
import { type Sql, sql } from '../../../db/sql.js';
import { Problem } from '../../../query/problem.js';
import { Settings } from '../../platform/settings/settings.js';
import type { Download, ExportOrder } from './export-schemas.js';

/** Identifies a download. It includes the caller, because only the user who asked for a download can reach it. */
interface DownloadName {
  readonly caller: Caller;
  readonly resource: string;
  readonly id: string;
}

/** How long a download's link stays valid, and how long its outcome can be read. */
const KEPT = sql`interval '5 minutes'`;
const MOST_FOR_USER = 20;
const SHOWN = sql`id, state, row_count::float8 AS rows, problem`;

function named({ caller, resource, id }: DownloadName): Sql {
  return sql`id::text = ${id} AND user_id = ${caller.id} AND resource = ${resource} AND expires_at > now()`;
}

function only<Row>([row]: readonly Row[]): Row {
  if (row) return row;
  throw new Problem(404, 'unknown_download', 'There is no such download.', {
    hint: 'A link works once, for five minutes, and for the user who asked for it.',
  });
}

/** Exports that wait for a browser to follow their link, on this instance or another, and how they ended. */
@Injectable()
export class DownloadTable {
  constructor(
    private readonly home: Home,
    private readonly settings: Settings,
  ) {}

  async add({ id: user }: Caller, order: ExportOrder): Promise<Download> {
    await this.home.query(sql`
      DELETE FROM backroom.downloads WHERE expires_at < now() OR id IN (
        SELECT id FROM backroom.downloads WHERE user_id = ${user} ORDER BY expires_at DESC OFFSET ${MOST_FOR_USER - 1})`);
    return only(
      await this.home.query<Download>(sql`
        INSERT INTO backroom.downloads (id, user_id, resource, request, expires_at)
        VALUES (${randomUUID()}, ${user}, ${order.resource}, ${JSON.stringify(order)}, now() + ${KEPT}) RETURNING ${SHOWN}`),
    );
  }

  async find(name: DownloadName): Promise<Download> {
    return only(await this.home.query<Download>(sql`SELECT ${SHOWN} FROM backroom.downloads WHERE ${named(name)}`));
  }

  /** Returns the export order and clears it, so that only one request can run it. */
  async claim(name: DownloadName): Promise<ExportOrder> {
    const claimed = await this.home.query<{ order: ExportOrder }>(sql`
      WITH unclaimed AS (SELECT id, request FROM backroom.downloads WHERE ${named(name)} AND request IS NOT NULL FOR UPDATE)
      UPDATE backroom.downloads SET request = NULL,
        expires_at = now() + ${KEPT} + ${this.settings.limits.exportMs} * interval '1 millisecond'
      FROM unclaimed WHERE downloads.id = unclaimed.id RETURNING unclaimed.request AS "order"`);
    return only(claimed).order;
  }

  async report(name: DownloadName, { state, rows, problem }: Partial<Download>): Promise<void> {
    await this.home.query(sql`
      UPDATE backroom.downloads SET state = ${state}, row_count = ${rows}, problem = ${problem && JSON.stringify(problem)}
      WHERE ${named(name)}`);
  }
}
