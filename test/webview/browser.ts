import { chromium, type Browser } from 'playwright-core';
import { findChromium } from '../../scripts/support/system-packages.mjs';

/** CHROMIUM_PATH, else `chromium` on the PATH, else an installed Chrome. */
export function launchBrowser(): Promise<Browser> {
  const executablePath = findChromium();
  return chromium.launch({
    ...(executablePath ? { executablePath } : { channel: 'chrome' }),
    args: ['--disable-gpu', '--host-resolver-rules=MAP * ~NOTFOUND'],
  });
}
