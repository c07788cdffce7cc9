import 'reflect-metadata';
import type { INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Express } from 'express';
import { ApiModule } from './api.module.js';
import { openChain } from './core/audit/open-chain.js';
import { AuditSettings } from './core/audit/secret.js';
import { CatalogSettings } from './core/catalog/catalog-settings.js';
import { CatalogService } from './core/catalog/catalog.service.js';
import { LastSchemas } from './core/catalog/last-schemas.js';
import { ProfileTable } from './core/catalog/profile-table.js';
import { DatabaseSettings } from './platform/database/database-settings.js';
import { Databases, homeConnection } from './platform/database/databases.js';
import { warnOfOtherHome } from './platform/database/moved-home.js';
import { openDataSource, poolOf } from './platform/database/open-data-source.js';
import { warnOfReadOnlySources } from './platform/database/read-only-sources.js';
import { ApiAdapter } from './platform/http/api-adapter.js';
import { migrateQueue } from './platform/jobs/workers.js';
import { quietly } from './platform/logs/quiet-start.js';
import { Settings } from './platform/settings/settings.js';
import type { StartupObjects } from './platform/settings/startup-objects.js';

// Our own factory, because the shared `NestFactory` keeps the options of the last application that it made, and the
// host's must not be overwritten.
const Factory = NestFactory.constructor as new () => typeof NestFactory;
// eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types its plain options as a class
const OPTIONS: NestApplicationOptions = { bodyParser: false, abortOnError: false, autoFlushLogs: false };

/** Constructs the inner application. Until it is initialised, none of its hooks has run. */
export function createApi(objects: StartupObjects): Promise<INestApplication> {
  return new Factory().create(ApiModule.on(objects), new ApiAdapter(objects.get(Settings).limits), OPTIONS);
}

/** Connects, migrates, reads the catalog and starts the inner application. A failure leaves nothing open. */
export async function startApi(all: StartupObjects): Promise<INestApplication> {
  const settings = all.get(Settings);
  const database = all.get(DatabaseSettings);
  const { poolSize } = settings;
  const { acceptPublications } = database;
  const dataSource = await openDataSource({ ...homeConnection(database), poolSize, acceptPublications });
  let databases: Databases | undefined;
  let app: INestApplication | undefined;
  try {
    databases = new Databases(dataSource, database, poolSize);
    const { home, sources } = databases;
    await migrateQueue(poolOf(dataSource));
    const input = all.get(CatalogSettings).inputFor(dataSource, database);
    const kept = { lastSchemas: new LastSchemas(home), profiles: new ProfileTable(home), home };
    const catalog = await CatalogService.load(sources, input, kept);
    await warnOfOtherHome(home, sources);
    warnOfReadOnlySources(sources, settings.writable);
    const chainKey = await openChain(home, all.get(AuditSettings));
    const objects = all.with(databases, dataSource, home, sources, catalog, chainKey);
    return await quietly(async () => {
      app = await createApi(objects);
      (app.getHttpAdapter().getInstance() as Express).set('trust proxy', settings.trustProxy ?? false);
      return app.init();
    });
  } catch (error) {
    await app?.close();
    await (databases?.close() ?? dataSource.destroy());
    throw error;
  }
}
