import { recordLog } from '../nest/recorded-log.js';
import { createHome, startBackroom } from '../support/app.js';

const FILE = 'version: 1\nlayouts:\n  - { resource: notes, label: Memos, columns: [body] }\n';

test('an initial configuration waits until it fits, is stored once, and is then left to its editors', async () => {
  recordLog();
  const database = await createHome();
  const afterStart = async (sql, change?) => {
    const { api, stop } = await startBackroom({ database, sql, options: { initialConfig: FILE } });
    try {
      const { data } = (await api.get('/api/registry?kind=layouts')).body;
      if (change) await api.post('/api/registry/changes', { changes: [change] });
      return data;
    } finally {
      await stop();
    }
  };
  try {
    expect(await afterStart('CREATE TABLE notes (id int PRIMARY KEY)')).toEqual([]);
    const deletion = { kind: 'layouts', name: 'notes', definition: null, version: 1 };
    expect(await afterStart('ALTER TABLE notes ADD body text', deletion)).toMatchObject([
      { name: 'notes', origin: 'api', author: 'initial configuration' },
    ]);
    expect(await afterStart('')).toEqual([]);
  } finally {
    await database.drop();
  }
});
