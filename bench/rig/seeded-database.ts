import pg from 'pg';
import { showProgress } from '../../src/cli/demo/progress.js';
import { moveTickets, seedBank } from '../../src/demo/index.js';

const urlOf = (name: string, serverUrl: string): string => new URL(`/${name}?sslmode=disable`, serverUrl).href;

async function runIn(url: string, statement: string): Promise<number> {
  const client = new pg.Client({ connectionString: url });
  await client.connect();
  try {
    return (await client.query(statement)).rowCount ?? 0;
  } finally {
    await client.end();
  }
}

/** The URL of the server's bank at this scale, with nothing of Backroom's in it. Each scale is seeded once. */
export async function seededDatabase(serverUrl: string, scale: number): Promise<string> {
  const [name, server] = [`bank_${String(scale).replace('.', '_')}`, urlOf('postgres', serverUrl)];
  if (!(await runIn(server, `SELECT FROM pg_database WHERE datname = '${name}'`)))
    await runIn(server, `CREATE DATABASE ${name}`);
  const databaseUrl = urlOf(name, serverUrl);
  await seedBank({ databaseUrl, scale, onProgress: showProgress(process.stderr) });
  await runIn(databaseUrl, 'DROP SCHEMA IF EXISTS backroom CASCADE');
  return databaseUrl;
}

/** A database to spoil. It replaces the one of the run before. */
export async function copyOf(databaseUrl: string, name: string): Promise<string> {
  const [server, original] = [urlOf('postgres', databaseUrl), new URL(databaseUrl).pathname.slice(1)];
  await runIn(server, `DROP DATABASE IF EXISTS ${name}`);
  await runIn(server, `CREATE DATABASE ${name} TEMPLATE ${original} STRATEGY FILE_COPY`);
  return urlOf(name, databaseUrl);
}

export interface ApartUrls {
  readonly databaseUrl: string;
  readonly supportUrl: string;
  readonly homeUrl: string;
}

export const PUBLICATION = 'backroom';

export async function emptyDatabase(serverUrl: string, name: string): Promise<string> {
  const server = urlOf('postgres', serverUrl);
  await runIn(server, `DROP DATABASE IF EXISTS ${name}`);
  await runIn(server, `CREATE DATABASE ${name}`);
  return urlOf(name, serverUrl);
}

/** Three databases to spoil: a published copy of the bank, its tickets, and a home. Nothing may be connected to the bank. */
export async function copyApart(bankUrl: string): Promise<ApartUrls> {
  const databaseUrl = await copyOf(bankUrl, 'apart_bank');
  const supportUrl = await emptyDatabase(bankUrl, 'apart_support');
  await moveTickets(databaseUrl, supportUrl);
  await runIn(databaseUrl, `CREATE PUBLICATION ${PUBLICATION} FOR TABLES IN SCHEMA public`);
  return { databaseUrl, supportUrl, homeUrl: await emptyDatabase(bankUrl, 'apart_home') };
}
