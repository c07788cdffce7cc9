import { execFile, spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises';
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const here = path.dirname(fileURLToPath(import.meta.url));
const [POM, SOURCE] = ['pom.xml', 'TestNode.java'].map((name) => path.join(here, name));

/** Maven fetches the jars once. Their paths are kept until the POM changes. */
async function classPath() {
  const version = createHash('sha256')
    .update(await readFile(POM))
    .digest('hex')
    .slice(0, 12);
  const file = path.join(here, '..', '..', '..', 'node_modules', '.cache', `opensearch-${version}.txt`);
  const known = await readFile(file, 'utf8').catch(() => '');
  if (known && known.split(path.delimiter).every(existsSync)) return known;
  await mkdir(path.dirname(file), { recursive: true });
  const goal = ['--batch-mode', '--quiet', '--file', POM, 'dependency:build-classpath', `-Dmdep.outputFile=${file}`];
  await promisify(execFile)('mvn', goal).catch((error) => {
    throw new Error(`Install Maven and Java 17 or later, or set OPENSEARCH_URL.\n${error.message}\n${error.stdout}`);
  });
  return readFile(file, 'utf8');
}

async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await promisify(server.close.bind(server))();
  return port;
}

/** A real OpenSearch node on loopback. It ends with this process. `kill` and `start` keep its data and its port. */
export async function startNode({ heap = '512m', brief = true } = {}) {
  const [jars, port] = [await classPath(), await freePort()];
  const home = await mkdtemp(path.join(os.tmpdir(), 'backroom-opensearch-'));
  const url = `http://127.0.0.1:${port}`;
  // A node that lives for a minute is ready sooner without the optimising compiler.
  const flags = [`-Xmx${heap}`, ...(brief ? ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'] : [])];
  let child;
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const start = async () => {
    let output = '';
    child = spawn('java', [...flags, '-cp', jars, SOURCE, home, String(port)]);
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text) => (output = (output + text).slice(-4000)));
    await once(child, 'spawn');
    while (!(await fetch(`${url}/_cluster/health?wait_for_status=yellow`).catch(() => undefined))?.ok) {
      if (!isRunning()) throw new Error(`The OpenSearch node did not start.\n${output}`);
      await sleep(200);
    }
  };
  const kill = async () => {
    if (isRunning() && child.kill('SIGKILL')) await once(child, 'exit');
  };
  const stop = async () => {
    await kill();
    await rm(home, { recursive: true, force: true });
  };
  await start();
  return { url, start, kill, stop };
}
