/** Routes, as they apply to files. */
import type { FileRules } from '../../files/options.js';
import type { RuleFor } from '../../resources/rule.js';
import type { Classifier } from './classifier.js';

export function createFileRules(
  { isOwn, isRouted }: Classifier,
  ruleFor: RuleFor,
  hasShell: boolean,
): FileRules {
  function optionsFor(url: URL) {
    const request = new Request(url);
    const options = isRouted(url, request) ? ruleFor(request, url).options : undefined;
    // A route for writes alone makes its origin the app's, and says no more of a file.
    return options && 'match' in options ? options : undefined;
  }
  return { optionsFor, isAnswered: (url) => isOwn(url) && (hasShell || !!optionsFor(url)) };
}
