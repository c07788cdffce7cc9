import { publishedSchema, startBridge } from '../forest/kit.js';

const sql = `
  CREATE TABLE cards (id int PRIMARY KEY);
  CREATE TABLE comments (id int PRIMARY KEY, body text, on_type text, on_id int, extra jsonb,
    updated_at timestamptz, deleted_at timestamptz, lock_version int NOT NULL);
  INSERT INTO comments VALUES (1, 'Hi', 'Card', 1, '{"pin": "HUSH"}', NULL, NULL, 0)`;
const comments = {
  ...{
    table: 'comments',
    softDelete: 'deleted_at',
    timestamps: { updated: 'updated_at' },
    lockVersion: 'lock_version',
  },
  polymorphic: { on: { type: 'on_type', id: 'on_id', targets: { Card: 'cards' } } },
  fields: { extra: { secretPaths: ['pin'] } },
};

test('Forest gets no relation that it would join wrongly, and its writes keep the conventions', async () => {
  const { boss, db, standIn, stop } = await startBridge({ sql, options: { resources: [comments] } });
  try {
    const schema = publishedSchema(standIn);
    const fields = [...Object.values<any>(schema.cards.fields), ...Object.values<any>(schema.comments.fields)];
    expect(fields.filter(({ relationship }) => relationship)).toEqual([]);
    const { status, text } = await boss.put('/comments/1', {
      data: { id: '1', type: 'comments', attributes: { body: 'Bye' } },
    });
    expect([status, text.includes('HUSH')]).toEqual([200, false]);
    expect((await boss.delete('/comments/1')).status).toBe(204);
    expect(await boss.ids('/comments')).toEqual([]);
    expect(await db.query('SELECT body, lock_version, updated_at = deleted_at AS marked FROM comments')).toEqual([
      { body: 'Bye', lock_version: 2, marked: true },
    ]);
  } finally {
    await stop();
  }
});
