/** The routes that a resource brings with it. */
import type { RouteConfig } from './options.js';
import type { Resource } from './resource.js';

/** A Supabase app asks who its user is before it shows anything, and would not start offline without that. */
export function impliedRoutes(resources: Resource[]): RouteConfig[] {
  const projects = resources.flatMap(
    ({ url, engine }) => (engine && /^(.*)\/rest\/v1\/[^/]+\/?$/.exec(url.href)?.[1]) || [],
  );
  return [...new Set(projects)].map((project) => ({
    match: (url, { method }) => method === 'GET' && url.href === `${project}/auth/v1/user`,
  }));
}
