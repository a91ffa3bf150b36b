export interface Limits {
  maxEntries: number;
  maxBytes: number;
  maxEntryBytes: number;
  maxMemoryBytes: number;
  maxQueued: number;
  /** Replies of 408, 425, 429 or 5xx after which a queued write is `failed`. */
  maxTries: number;
  /** Pages followed from one URL when priming. */
  maxPrimePages: number;
}

/** The browser's own limit has been reached. */
export const isQuotaError = (error: unknown): boolean =>
  (error as Error | undefined)?.name === 'QuotaExceededError';

export const DEFAULT_LIMITS: Readonly<Limits> = {
  maxEntries: 10_000,
  maxBytes: 100e6,
  maxEntryBytes: 20e6,
  maxMemoryBytes: 64e6,
  maxQueued: 10_000,
  maxTries: 10,
  maxPrimePages: 50,
};
