const { base = '', nonce = '', stranger, company = '', passwords } = document.documentElement.dataset;

/**
 * What the server wrote into the page: its path, the nonce for styles, whether nobody can be signed in yet, the name
 * of company sign-in if there is one, and whether passwords are taken.
 */
export const SERVED = { base, nonce, stranger: stranger === 'true', company, passwords: passwords === 'true' };
