import type { INestApplication, Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BackroomModule, type BackroomOptions } from '../index.js';
import { BankModule } from './bank.module.js';
import { OVERVIEW } from './dashboards.js';
import { PostgresNaming } from './database/postgres-naming.js';
import { DEMO_ADMIN } from './staff/demo-users.js';
import { staff } from './staff/staff.js';

interface BankAppOptions {
  /** A database that `seedBank` has filled. */
  readonly databaseUrl: string;
  readonly backroom?: Partial<BackroomOptions>;
  /** More modules, such as the Forest Admin bridge. */
  readonly imports?: readonly Type[];
}

/** The bank with its back office at `/`. The caller makes it listen. */
export function createBankApp({
  databaseUrl,
  backroom,
  imports: more = [],
}: BankAppOptions): Promise<INestApplication> {
  const imports = [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: databaseUrl,
      autoLoadEntities: true,
      uuidExtension: 'pgcrypto',
      // PostgreSQL has gen_random_uuid() built in.
      installExtensions: false,
      namingStrategy: new PostgresNaming(),
      retryAttempts: 0,
    }),
    BackroomModule.forRoot({
      path: '/',
      writable: true,
      admin: { email: DEMO_ADMIN.email, password: DEMO_ADMIN.password },
      ...staff(backroom?.admin?.password),
      dashboards: [OVERVIEW],
      ...backroom,
    }),
    ...more,
  ];
  return NestFactory.create(
    { module: BankModule, imports },
    // eslint-disable-next-line @typescript-eslint/no-unsafe-class-instance-assignment -- Nest types its plain options as a class
    { logger: ['fatal', 'error', 'warn'], abortOnError: false },
  );
}
