// For `node --import`: the built package hashes as cheaply as `before-each-file.ts` has the source do.
import { COST } from '../../dist/modules/core/identity/passwords.js';

Object.assign(COST, { N: 2 ** 8, p: 1 });
