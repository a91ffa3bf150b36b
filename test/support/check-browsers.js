import { findChromium, findExecutable } from './browser/executables.js';

/**
 * Fetches Chromium once, if it must, before the workers all want it. Stops the run with one clear
 * message when an engine is missing, before every test fails alike.
 */
export default async function checkBrowsers(project) {
  const { engine } = project.getProvidedContext();
  if (engine === 'simulated') return;
  if (engine === 'chromium') await findChromium();
  else findExecutable(engine);
  if (engine === 'webkit') findExecutable('xvfb');
}
