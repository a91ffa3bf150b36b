/** The frameworks whose servers render pages that their routers then reach without loading them. */
export const FRAMEWORK_NAMES = ['next', 'nuxt', 'sveltekit'] as const;

export type FrameworkName = (typeof FRAMEWORK_NAMES)[number];
