import 'reflect-metadata';
import type { INestApplication, NestApplicationOptions } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { Express } from 'express';
import { Database } from '../db/database.js';
import { ApiModule } from './api.module.js';
import { openChain } from './core/audit/open-chain.js';
import { catalogInput } from './core/catalog/catalog-input.js';
import { CatalogService } from './core/catalog/catalog.service.js';
import { openDataSource, poolOf } from './platform/database/open-data-source.js';
import { ApiAdapter } from './platform/http/api-adapter.js';
import { migrateQueue } from './platform/jobs/workers.js';
import { quietly } from './platform/logs/quiet-start.js';
import type { Settings } from './platform/settings/settings.js';

// The shared factory remembers the options of the last application that it made, and the host's must stand.
const Factory = NestFactory.constructor as new () => typeof NestFactory;
const OPTIONS: NestApplicationOptions = { bodyParser: false, abortOnError: false, autoFlushLogs: false };

/** Connects, migrates, reads the catalog and starts the inner application. A failure leaves nothing open. */
export async function startApi(settings: Settings): Promise<INestApplication> {
  const dataSource = await openDataSource(settings);
  let app: INestApplication | undefined;
  try {
    await migrateQueue(poolOf(dataSource));
    const database = new Database(poolOf(dataSource));
    const catalog = await CatalogService.load(database, catalogInput(settings, dataSource));
    const chainKey = await openChain(database, settings);
    const root = ApiModule.on({ settings, dataSource, database, catalog, chainKey });
    return await quietly(async () => {
      app = await new Factory().create(root, new ApiAdapter(settings.limits), OPTIONS);
      (app.getHttpAdapter().getInstance() as Express).set('trust proxy', settings.trustProxy ?? false);
      return app.init();
    });
  } catch (error) {
    await app?.close();
    if (dataSource.isInitialized) await dataSource.destroy();
    throw error;
  }
}
