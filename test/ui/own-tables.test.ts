import { includeSuites } from './browser.js';

await includeSuites('own-tables');
