import { seedBank } from '../../src/demo/index.js';
import { copyDatabase } from './database.js';

/** A new database with the demo bank at a tiny scale. A run seeds it once. */
export const copyTinyBank = () => copyDatabase('tiny_bank', (databaseUrl) => seedBank({ databaseUrl, scale: 0.01 }));
