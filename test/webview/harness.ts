import type { Browser } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';
import { launchBrowser } from './browser';
import { openWebview, type Webview, type WebviewOptions } from './host';

/** For `expect.poll`, on a busy machine. */
export const PATIENCE = { timeout: 30_000 };

/** One browser for a test file. Any page that throws, or breaks its security policy, fails its test. */
export function useWebviews(): (options: WebviewOptions) => Promise<Webview> {
  let browser: Browser;
  const opened: Webview[] = [];
  beforeAll(async () => void (browser = await launchBrowser()));
  afterAll(() => browser?.close());
  afterEach(async () => {
    const webviews = opened.splice(0);
    await Promise.all(webviews.map(({ page }) => page.close()));
    expect(webviews.flatMap(({ errors }) => errors)).toEqual([]);
  });
  return async (options) => {
    opened.push(await openWebview(browser, options));
    return opened.at(-1)!;
  };
}
