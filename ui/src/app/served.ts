const { base = '', nonce = '', stranger } = document.documentElement.dataset;

/** What the server wrote into the page: the path that it is mounted at, the nonce for styles, and whether it saw no cookie. */
export const SERVED = { base, nonce, stranger: stranger === 'true' };
