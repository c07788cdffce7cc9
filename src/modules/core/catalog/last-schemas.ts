import { createHash } from 'node:crypto';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Folding } from '../../../catalog/folding.js';
import type { Profiles } from '../../../catalog/introspect/profile.js';
import { DESCRIBE } from '../../../catalog/introspect/statements.js';
import type { Home } from '../../../db/home.js';
import type { SourceTraits } from '../../../db/source.js';
import { sql } from '../../../db/sql.js';

/** A release that describes a database in another way cannot use what this one has stored. */
const FORMAT = createHash('sha256').update(DESCRIBE).digest('hex').slice(0, 16);

/** What a database has said of itself. */
export interface Description {
  readonly text: string;
  readonly folding?: Folding;
  readonly profiles?: Profiles;
}

export interface LastSchema {
  readonly address: string;
  readonly description: Description;
}

/** Keeps at home what each source last said of its schema, so that its resources are known while it is down. */
export class LastSchemas {
  constructor(private readonly home: Home) {}

  async of({ name }: SourceTraits): Promise<LastSchema | undefined> {
    const [row] = await this.home.query<{ address: string; packed: string }>(sql`
      SELECT address, encode(description, 'base64') AS packed
      FROM backroom.source_schemas WHERE source = ${name} AND format = ${FORMAT}`);
    if (!row) return undefined;
    const json = await promisify(gunzip)(Buffer.from(row.packed, 'base64'));
    return { address: row.address, description: JSON.parse(String(json)) as Description };
  }

  /** It is stored as bytes, since the home's encoding may lack a character of a name. */
  async keep({ name, address = '' }: SourceTraits, description: Description): Promise<void> {
    const packed = (await promisify(gzip)(JSON.stringify(description))).toString('base64');
    await this.home.query(sql`
      INSERT INTO backroom.source_schemas (source, address, format, description)
      VALUES (${name}, ${address}, ${FORMAT}, decode(${packed}, 'base64'))
      ON CONFLICT (source) DO UPDATE
      SET address = excluded.address, format = excluded.format, description = excluded.description`);
  }
}
