const { base = '', nonce = '', stranger, company = '', passwords, origins = '' } = document.documentElement.dataset;

/**
 * What the server wrote into the page: its path, the nonce for styles, whether nobody can be signed in yet, the name
 * of company sign-in if there is one, whether passwords are taken, and the sites that documents may be loaded from.
 */
export const SERVED = {
  base,
  nonce,
  stranger: stranger === 'true',
  company,
  passwords: passwords === 'true',
  documentOrigins: origins.split(' '),
};
