export const CONDITIONS = ['online', 'slow', 'flaky', 'down'] as const;
export type Condition = (typeof CONDITIONS)[number];

/** In milliseconds. Longer than Larder's default deadline of three seconds. */
export const SLOW_DELAY = 4000;
