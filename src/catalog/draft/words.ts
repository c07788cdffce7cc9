const ACRONYMS = new Set(['id', 'uuid', 'url', 'ip', 'api', 'vat', 'iban', 'bic', 'sku', 'kyc', 'mcc', 'json']);

export function wordsOf(name: string): string[] {
  return name
    .replace(/([\p{Ll}\d])(\p{Lu})|(\p{Lu})(\p{Lu}\p{Ll}{2})/gu, '$1$3 $2$4')
    .toLowerCase()
    .split(/[\s_.-]+/)
    .filter(Boolean);
}

export function snakeCase(name: string): string {
  return wordsOf(name).join('_');
}

/** `billing.invoice_lines` and `BillingInvoiceLines` both read "Billing invoice lines". */
export function labelOf(name: string): string {
  const text = wordsOf(name)
    .map((word) => (ACRONYMS.has(word) ? word.toUpperCase() : word))
    .join(' ');
  return text.replace(/^./u, (first) => first.toUpperCase()) || name;
}

/** Whether a table is called after a thing, in the singular or a regular plural. */
export function isNamedAfter(table: string, thing: string): boolean {
  const singular = wordsOf(thing).join('');
  return [singular, `${singular}s`, `${singular}es`, singular.replace(/y$/, 'ies')].includes(wordsOf(table).join(''));
}
