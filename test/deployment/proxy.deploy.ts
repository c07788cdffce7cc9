import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { startBank } from '../ui/bank.js';
import { signInOn, useBrowser } from '../ui/browser.js';
import { cleanUp, freePort, makeCertificate, onCleanUp, scratchFolder, startDaemon } from './servers.js';

/** The block in the manual, so that what it promises is what is tested. */
const LOCATION = /```nginx\n([^`]+)```/.exec(readFileSync('docs/operators/operations.md', 'utf8'))[1];

async function startBehindNginx() {
  const bank = await startBank({ trustProxy: 1, path: '/backroom' });
  onCleanUp(bank.stop);
  const [folder, port] = [scratchFolder(), await freePort()];
  const { cert, key } = makeCertificate(folder);
  const scratch = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  const settings = `daemon off; pid ${folder}/pid; events {}
    http { access_log off; ${scratch.join(' ')}
      server { listen 127.0.0.1:${port} ssl; ssl_certificate ${cert}; ssl_certificate_key ${key};
        ${LOCATION.replace('127.0.0.1:3000', new URL(bank.url).host)} } }`;
  writeFileSync(path.join(folder, 'nginx.conf'), settings);
  await startDaemon('nginx', ['-e', 'stderr', '-c', path.join(folder, 'nginx.conf')], port);
  return { ...bank, url: `https://127.0.0.1:${port}/backroom`, stop: cleanUp };
}

const ui = useBrowser(startBehindNginx);

test('behind nginx with TLS, a browser signs in with a secure cookie, reads and writes', async () => {
  ui.expectRefusal(401);
  const extraHTTPHeaders = { 'x-forwarded-for': '203.0.113.9' };
  const page = await ui.open('/r/transactions', { as: null, ignoreHTTPSErrors: true, extraHTTPHeaders });
  await signInOn(page, ui.admin);
  await page.locator('tbody tr a').first().waitFor();
  expect([...(await page.context().cookies())]).toMatchObject([{ secure: true, httpOnly: true, path: '/backroom' }]);

  const status = await page.evaluate(`fetch('/backroom/api/resources/transactions/records/1', {
    method: 'PATCH', headers: { 'content-type': 'application/json' }, body: '{"values": {"reference": "Proxied"}}',
  }).then(({ status }) => status)`);
  expect(status).toBe(200);
  // The address that the client claimed for itself is not believed.
  expect(await ui.db.query(`SELECT address FROM backroom.audit_events WHERE action = 'record.update'`)).toEqual([
    { address: '127.0.0.1' },
  ]);
});
