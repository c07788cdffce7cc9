const DEFAULTS = { locale: 'en-US', timezoneId: 'Europe/Paris', reducedMotion: 'reduce' };

/**
 * Lends out tabs, each with cookies and storage of its own. A tab that has run the UI before opens it for under half
 * the work, so those with the default options are emptied and lent again. `prepare` sees each new context once.
 */
export function lendTabs(browser, restingUrl, prepare) {
  const [idle, reusable, singleUse] = [[], [], []];

  async function create(options) {
    const context = await browser.newContext({ ...DEFAULTS, ...options });
    await prepare(context);
    return context.newPage();
  }

  async function empty(page) {
    await page.unrouteAll({ behavior: 'ignoreErrors' });
    // On the UI's origin, since `about:blank` would end the process that holds the compiled scripts.
    await page.goto(restingUrl);
    await page.evaluate('localStorage.clear(); sessionStorage.clear()');
    await page.context().clearCookies();
    idle.push(page);
  }

  return {
    async take({ colorScheme = 'light', viewport = { width: 1280, height: 800 }, ...options }) {
      const isPlain = Object.entries(options).every(([name, value]) => DEFAULTS[name] === value);
      const page = (isPlain && idle.pop()) || (await create(options));
      (isPlain ? reusable : singleUse).push(page);
      await Promise.all([page.emulateMedia({ colorScheme }), page.setViewportSize(viewport)]);
      return page;
    },
    takeBack: () =>
      Promise.all([...reusable.splice(0).map(empty), ...singleUse.splice(0).map((page) => page.context().close())]),
  };
}
