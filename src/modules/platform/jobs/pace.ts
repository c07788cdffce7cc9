/** Multiplies every pause between rounds of background work. Only tests change it, so that they wait less. */
export const PACE = { factor: 1 };

export const paced = (ms: number): number => ms * PACE.factor;
