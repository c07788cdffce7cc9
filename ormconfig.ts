import { DataSource } from 'typeorm';
import { ormConfig } from './src/modules/platform/database/ormconfig.js';

/** Backroom's own tables, for the TypeORM CLI. The server runs the migrations itself when it starts. */
export default new DataSource(ormConfig({ databaseUrl: process.env.DATABASE_URL }));
