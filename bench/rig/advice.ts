import type { Explanation } from '../../src/modules/features/insights/model/insight-schemas.js';

interface Advised {
  api<Answer>(method: string, path: string, body?: object): Promise<Answer>;
  query(text: string): Promise<unknown>;
}

/** Makes the indexes that the insights advise for a list of transactions, exactly as they word them. */
export async function followAdvice(bank: Advised, query: object): Promise<void> {
  const { findings } = await bank.api<Explanation>('POST', '/api/insights/explain', {
    resource: 'transactions',
    query,
  });
  const statements = findings.flatMap(({ code, statements }) => (code.endsWith('_index') ? statements : []));
  if (statements.length === 0) throw new Error(`No index was advised for ${JSON.stringify(query)}.`);
  for (const statement of statements) await bank.query(statement);
}
