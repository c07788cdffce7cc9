// The files of a worker share one copy of `src` and the packages. This puts their few globals as every file expects.
import { ConsoleLogger, Logger } from '@nestjs/common';
import { COST } from '../../src/modules/core/identity/passwords.js';
import { PACE } from '../../src/modules/platform/jobs/pace.js';
import { forgetOutages } from '../../src/modules/platform/logs/outage-log.js';
import { CATCH_UP_MS } from '../../src/segments/members/catch-up.js';
import { READER } from '../../src/segments/synchronizer.js';

// The tests sign in hundreds of times. A hash records its cost, so servers in other processes still read these.
Object.assign(COST, { N: 2 ** 8, p: 1 });

// Starting a Nest application with a `logger` option changes these for the whole process.
Object.assign(Logger, { logLevels: undefined });
Logger.overrideLogger(new ConsoleLogger());

forgetOutages();
PACE.factor = 1;
Object.assign(READER, { waitMs: CATCH_UP_MS });
