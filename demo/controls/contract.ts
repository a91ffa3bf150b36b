/** What the demo's controls and its server agree on. */

export const TOKENS = { A: 'demo-token-a', B: 'demo-token-b' } as const;
export type User = keyof typeof TOKENS;

export interface ServerTask {
  id: number;
  title: string;
}
