import { includeSuites } from './browser.js';

await includeSuites('demo');
