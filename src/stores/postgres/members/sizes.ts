/** How members travel between the home and a source apart. None of these changes an answer, only what it costs. */
export const SIZES = {
  /** So many members are sent with no estimate, which would cost about as much. */
  few: 2000,
  /** The most keys in one message, in either direction. */
  chunk: 50_000,
  /** The most members in one step of a walk. Each comes as a row, with its sort values. */
  step: 20_000,
  /** The least members in a step of a walk under a filter. */
  filteredStep: 100,
  /** What it costs to send the source one member, in its planner's units. Each is about 3 µs. */
  memberCost: 1,
};
