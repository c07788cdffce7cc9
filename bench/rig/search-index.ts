import type { Explanation } from '../../src/modules/insights/insight-schemas.js';

interface Advised {
  api<Answer>(method: string, path: string, body?: object): Promise<Answer>;
  query(text: string): Promise<unknown>;
}

/** Makes the indexes that the insights advise for this search, exactly as they word them. */
export async function followSearchAdvice(bank: Advised, search: string): Promise<void> {
  const asked = { resource: 'transactions', query: { search } };
  const { findings } = await bank.api<Explanation>('POST', '/api/insights/explain', asked);
  const statements = findings.flatMap(({ code, statements }) => (code === 'search_index' ? statements : []));
  if (statements.length === 0) throw new Error('No index was advised for the search.');
  for (const statement of statements) await bank.query(statement);
}
