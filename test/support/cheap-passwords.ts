import { COST } from '../../src/modules/core/identity/passwords.js';

// The tests sign in hundreds of times. A hash records its cost, so servers in other processes still read these.
Object.assign(COST, { N: 2 ** 8, p: 1 });
