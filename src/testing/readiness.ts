import { converse, type Page, type Patience } from './page.js';

/** Resolves once Larder controls the page, has stored what it has loaded, and has finished priming. */
export async function waitForLarder(page: Page, options?: Patience): Promise<void> {
  const worker = converse('waitForLarder', page, options);
  while (await worker.ask('isBusy'))
    await worker.pause('The worker is still priming, refreshing pins or sending writes.');
}
