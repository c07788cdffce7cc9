import { quoteName } from '../../catalog/quote-name.js';
import { MAIN } from '../../catalog/sources.js';
import type { Source } from '../../db/source.js';
import type { Obstacle } from '../refusals.js';
import type { Subscription, Subscriptions } from '../subscriptions.js';
import { capturableTables } from '../tables/capturable.js';
import { type CapturedRelation, withoutJit } from '../tables/captured-tables.js';
import { type PublishedTable, type Publisher, readPublishedTables, readPublisher } from './published-tables.js';

type Followed = CapturedRelation & PublishedTable;

/** The name that we suggest where none is configured. */
const USUAL_NAME = 'backroom';

export const publicationOf = ({ traits }: Source): string => traits.publication ?? USUAL_NAME;

export function optionNeeded({ traits }: Source): string {
  const option =
    traits.name === MAIN ? `--publication ${USUAL_NAME}` : `\`publication: '${USUAL_NAME}'\` for this source`;
  return `Backroom has to be started with ${option}`;
}

const obstacleIf = (holds: boolean, reason: string, ...statements: string[]): Obstacle[] =>
  holds ? [{ reason, statements }] : [];

function serverObstacles(publisher: Publisher): Obstacle[] {
  const { walLevel, role, mayReplicate, countsAsStandby, name, omits } = publisher;
  return [
    ...obstacleIf(
      walLevel !== 'logical',
      `\`wal_level\` is ${walLevel}, and a change to it needs a restart`,
      'ALTER SYSTEM SET wal_level = logical;',
    ),
    ...obstacleIf(!mayReplicate, `the role ${role} may not replicate`, `ALTER ROLE ${role} REPLICATION;`),
    ...obstacleIf(
      countsAsStandby,
      '`synchronous_standby_names` would make Backroom a synchronous standby, unless it names the real ones',
    ),
    ...obstacleIf(
      omits.length > 0,
      `the publication ${name} leaves out ${omits.join(' and ')}`,
      `ALTER PUBLICATION ${name} SET (publish = 'insert, update, delete, truncate');`,
    ),
  ];
}

/** What stands in the way for one watched table, which comes first, with its partitions and children. */
function tableObstacles(publisher: Publisher, family: readonly Followed[], wanted: Subscription): Obstacle[] {
  const [table] = family;
  if (!table) return [];
  const read = [...wanted.links, ...(wanted.columns ?? Object.keys(table.columns))].filter(
    (column) => !table.columns[column]?.generated,
  );
  const again = (name: string): string[] =>
    ['DROP', 'ADD'].map((verb) => `ALTER PUBLICATION ${publisher.name} ${verb} TABLE ${name};`);
  const entries = new Map(family.flatMap(({ entries }) => entries.map((entry) => [entry.table, entry])));
  const generated = wanted.links.find((column) => table.columns[column]?.generated);
  return [
    ...obstacleIf(
      generated !== undefined,
      `it joins ${table.name} by ${quoteName(generated ?? '')}, a generated column, which replication leaves out`,
    ),
    ...family.flatMap(({ name, kind, unlogged, hasIdentity, hasKey }) => [
      ...obstacleIf(unlogged, `${name} is unlogged`, `ALTER TABLE ${name} SET LOGGED;`),
      ...obstacleIf(
        kind === 'r' && !hasIdentity,
        `${name} has no replica identity, without which a published table refuses updates and deletes`,
        `ALTER TABLE ${name} REPLICA IDENTITY ${hasKey ? 'DEFAULT' : 'FULL'};`,
      ),
    ]),
    ...[...entries.values()].flatMap(({ table: name, filtered, columns }) => {
      const missing = columns && read.find((column) => !columns.includes(column));
      const part = filtered ? 'some rows' : missing && `the column ${quoteName(missing)}`;
      return obstacleIf(
        Boolean(part),
        `the publication ${publisher.name} leaves out ${part} of ${name}`,
        ...again(name),
      );
    }),
    ...obstacleIf(
      publisher.viaRoot && table.ancestorPublished,
      `the changes to the partition ${table.name} are published as its parent's`,
      `ALTER PUBLICATION ${publisher.name} SET (publish_via_partition_root = false);`,
    ),
  ];
}

/** A partitioned table stands for its partitions. `ONLY` keeps an inheritance child from being added twice. */
function missingTables({ name, exists }: Publisher, followed: readonly Followed[]): Obstacle[] {
  const uncovered = ({ oid, kind, published }: Followed): boolean =>
    !published && (kind === 'r' || followed.some((part) => part.ancestors.includes(oid) && uncovered(part)));
  const missing = followed.filter(uncovered);
  const tops = missing.filter(({ ancestors }) => !missing.some(({ oid }) => ancestors.includes(oid)));
  const names = [...new Set(tops.map((table) => table.name))];
  const hasChildren = followed.some((table, place) => table.kind === 'r' && followed[place + 1]?.topic === table.topic);
  const list = names.map((table) => (hasChildren ? `ONLY ${table}` : table)).join(', ');
  if (!exists)
    return obstacleIf(
      true,
      `there is no publication ${name}`,
      `CREATE PUBLICATION ${name}${list && ` FOR TABLE ${list}`};`,
    );
  return obstacleIf(
    names.length > 0,
    `the publication ${name} leaves out ${names.join(', ')}`,
    `ALTER PUBLICATION ${name} ADD TABLE ${list};`,
  );
}

/** The watched tables with their partitions and children, and how the publication holds each. */
export async function inspectPublication(
  source: Source,
  subscriptions: Subscriptions,
): Promise<{ publisher: Publisher; followed: Followed[] }> {
  const [catalogs, publication] = [withoutJit(source), publicationOf(source)];
  const relations = await capturableTables(catalogs, subscriptions);
  const publisher = await readPublisher(catalogs, publication);
  const oids = [...new Set(relations.map(({ oid }) => oid))];
  const facts = new Map(
    (await readPublishedTables(catalogs, publication, publisher, oids)).map((one) => [one.oid, one]),
  );
  const followed = relations.flatMap((relation) => {
    const found = facts.get(relation.oid);
    return found ? { ...relation, ...found } : [];
  });
  return { publisher, followed };
}

/** In the order in which their statements are to be run. Throws if a table could not be followed whatever is done. */
export async function obstaclesTo(source: Source, subscriptions: Subscriptions): Promise<Obstacle[]> {
  const { publisher, followed } = await inspectPublication(source, subscriptions);
  if (publisher.standby && publisher.version < 16)
    return [{ reason: 'it is a standby, and before PostgreSQL 16 only the primary can be followed', statements: [] }];
  return [
    ...obstacleIf(source.traits.publication === undefined, optionNeeded(source)),
    ...serverObstacles(publisher),
    ...Object.entries(subscriptions).flatMap(([topic, wanted]) =>
      tableObstacles(
        publisher,
        followed.filter((table) => table.topic === topic),
        wanted,
      ),
    ),
    ...missingTables(publisher, followed),
  ];
}
