/** Says which reads under way may be shared: those of the same era. */
export interface Sharing {
  era(): number;
  /** Reads made from now on do not join those under way: they may be outdated, or hung. */
  stop(): void;
}

export function createSharing(): Sharing {
  let era = 0;
  return { era: () => era, stop: () => void era++ };
}
