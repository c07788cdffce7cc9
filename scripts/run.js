// The entry of npm start, npm test and npm run build. Its syntax is old enough for an old Node to reach the check.
const [major, minor] = process.versions.node.split('.').map(Number);

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

if (major < 20 || (major === 20 && minor < 19)) {
  fail(`Backroom needs Node 20.19 or later, and this is ${process.versions.node}.`);
}

import('./tasks.js').then(({ runTask }) => runTask(process.argv.slice(2))).catch((error) => fail(error.message));
