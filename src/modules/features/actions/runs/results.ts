export const OUTCOMES = ['succeeded', 'refused', 'skipped', 'failed'] as const;

/** What became of one record. */
export interface Result {
  readonly status: (typeof OUTCOMES)[number];
  readonly code?: string;
  readonly message?: string;
}

function skipped(code: string, message: string): Result {
  return { status: 'skipped', code, message };
}

export const SKIPPED = {
  unknown_record: skipped('unknown_record', 'The record does not exist, or is outside what the requester may see.'),
  not_applicable: skipped('not_applicable', 'The action does not apply to this record.'),
  changed: skipped('changed', 'The record has changed since approval was asked for.'),
  needs_approval: skipped('needs_approval', 'The record has changed, and now needs an approval.'),
  ambiguous_key: skipped('ambiguous_key', 'Several rows have this key.'),
};
