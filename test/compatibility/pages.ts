import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const NAMES = ['README.md', ...readdirSync(path.join(ROOT, 'docs'), { recursive: true }).map((name) => `docs/${name}`)];
export const read = (name) => readFileSync(path.join(ROOT, name), 'utf8');
export const PAGES = Object.fromEntries(NAMES.filter((name) => name.endsWith('.md')).map((name) => [name, read(name)]));

export const BLOCK = /^ *```(\w*).*\n([^]*?)^ *```$/gm;
