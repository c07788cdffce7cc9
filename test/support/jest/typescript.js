// Import this, or give it to `node --import`, before any TypeScript.
import { register } from 'node:module';

register('./typescript-hooks.js', import.meta.url);
