import { startWorker } from './worker.js';

// A process that is killed in the middle of a repeating task.
await startWorker(process.argv[2], (jobs) => jobs.repeat('sweep', 1, () => new Promise(() => process.send('working'))));
