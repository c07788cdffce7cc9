import { moveTickets, seedBank } from '../../src/demo/index.js';
import { copyDatabase, createDatabase, sourceServer } from './database.js';

/** A new database with the demo bank at a tiny scale. A run seeds it once. */
export const copyTinyBank = () => copyDatabase('tiny_bank', (databaseUrl) => seedBank({ databaseUrl, scale: 0.01 }));

/** A new database, to which the tickets of `bank` have moved. */
export async function createSupport(bank) {
  const support = await createDatabase('', sourceServer());
  await moveTickets(bank.url, support.url);
  return support;
}
