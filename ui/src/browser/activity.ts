const AWAY_MS = 10 * 60_000;
let lastSeen = Date.now();

for (const type of ['pointerdown', 'keydown']) addEventListener(type, () => (lastSeen = Date.now()), { capture: true });

/** For `refetchInterval`. Polling stops once the user is away, or an unattended screen would never be signed out. */
export function whilePresent(interval: number): number | false {
  return Date.now() - lastSeen < AWAY_MS && interval;
}
