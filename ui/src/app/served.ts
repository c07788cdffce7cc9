const { base = '', nonce = '', stranger } = document.documentElement.dataset;

/** What the server wrote into the page: its path, the nonce for styles, and whether nobody can be signed in yet. */
export const SERVED = { base, nonce, stranger: stranger === 'true' };
