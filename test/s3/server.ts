import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import net from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3 } from '@aws-sdk/client-s3';
import { newFolder } from '../documents/kit.js';

const credentials = { accessKeyId: 'backroom', secretAccessKey: 'a secret for the tests' };
const PORTS = ['master', 'volume', 'filer', 's3'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => net.createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as net.AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** SeaweedFS on loopback, with one bucket. Its program, `weed`, is on the PATH. */
export async function startS3(bucket) {
  const folder = newFolder();
  const identity = {
    name: 'tests',
    credentials: [{ accessKey: credentials.accessKeyId, secretKey: credentials.secretAccessKey }],
    actions: ['Admin', 'Read', 'Write', 'List'],
  };
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities: [identity] }));
  const ports = await freePorts(PORTS.length);
  const flags = [
    ...['-ip=127.0.0.1', '-ip.bind=127.0.0.1', '-master.telemetry=false', '-master.peers=none', `-dir=${folder}`],
    ...['-master.volumeSizeLimitMB=64', '-volume.max=20', '-volume.minFreeSpace=0', '-s3', '-s3.config=s3.json'],
    ...['-s3.port.iceberg=0', ...['filer', 's3'].map((part) => `-${part}.localSocket=${join(folder, part)}.sock`)],
    ...PORTS.map((name, at) => `-${name}=${ports[at]}`),
  ];
  const weed = spawn('weed', ['server', ...flags], { cwd: folder, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  weed.stderr.on('data', (text) => (log = (log + text).slice(-2000)));
  await once(weed, 'spawn').catch((cause) => {
    throw new Error('These tests need SeaweedFS: put its program `weed` on the PATH.', { cause });
  });
  const ended = once(weed, 'exit');
  const connection = {
    endpoint: `http://127.0.0.1:${ports[PORTS.indexOf('s3.port')]}`,
    region: 'us-east-1',
    credentials,
  };
  const client = new S3({ ...connection, credentials: { ...credentials }, forcePathStyle: true, maxAttempts: 1 });
  const stop = async () => {
    client.destroy();
    weed.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true, force: true });
  };
  for (const deadline = Date.now() + 60_000; ; await sleep(200)) {
    const failure = await client.createBucket({ Bucket: bucket }).then(
      () => undefined,
      (error) => error,
    );
    if (!failure) return { connection, client, stop };
    if (weed.exitCode === null && Date.now() < deadline) continue;
    await stop();
    throw new Error(`SeaweedFS did not start: ${failure.message}\n${log}`);
  }
}
