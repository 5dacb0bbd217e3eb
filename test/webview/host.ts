import path from 'node:path';
import type { Browser, Page } from 'playwright-core';
import type { FromDiagram, FromPlan, ToDiagram, ToPlan } from '../../server/model/webview-messages';
import { webviewPage } from '../../server/model/webview-page';
import { themeStyle, type Theme } from './themes';

type Sent = FromDiagram | FromPlan;

export interface Webview {
  readonly page: Page;
  /** Uncaught errors and refusals by the content security policy. */
  readonly errors: string[];
  /** The names of the built files that the page has loaded. */
  readonly loaded: string[];
  post(...messages: (ToDiagram | ToPlan)[]): Promise<void>;
  /** Waits for the next message of this kind. */
  next<Kind extends Sent['kind']>(kind: Kind): Promise<Extract<Sent, { kind: Kind }>>;
  /** The messages that `next` has not taken. */
  unread(): Promise<Sent[]>;
  setTheme(theme: Theme): Promise<void>;
  reload(): Promise<void>;
}

export interface WebviewOptions {
  name: 'diagram' | 'plan';
  surface?: 'sidebar' | 'tab';
  theme?: Theme;
  width?: number;
  height?: number;
}

// As in VS Code, the page and its files have different origins. Playwright answers for both.
const PAGE = 'https://page.invalid/';
const FILES = 'https://files.invalid';

/** Plays VS Code's part for one built webview: the real host page, its API and a theme. */
export async function openWebview(browser: Browser, options: WebviewOptions): Promise<Webview> {
  const { name, surface = 'tab', theme = 'dark', height = 800 } = options;
  const width = options.width ?? (surface === 'sidebar' ? 300 : 1280);
  const page = await browser.newPage({ viewport: { width, height } });
  const errors: string[] = [];
  const loaded: string[] = [];
  page.on('pageerror', (error) => errors.push(error.stack ?? error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));

  const body = webviewPage({ name, surface, folder: FILES, cspSource: FILES, nonce: 'nonce' });
  await page.route(PAGE, (route) => route.fulfill({ contentType: 'text/html', body }));
  await page.route(`${FILES}/*`, (route) => {
    const file = path.basename(new URL(route.request().url()).pathname);
    loaded.push(file);
    const folder = path.join(process.env.ORM_LENS_DIST ?? 'dist', 'webview');
    const headers = { 'Access-Control-Allow-Origin': '*' };
    return route.fulfill({ path: path.join(folder, file), headers });
  });
  await page.addInitScript(`
    window.sent = [];
    window.acquireVsCodeApi = () => ({
      postMessage: (message) => sent.push(JSON.parse(JSON.stringify(message))),
      getState: () => JSON.parse(sessionStorage.state ?? 'null') ?? undefined,
      setState: (state) => (sessionStorage.state = JSON.stringify(state)),
    });`);

  const webview: Webview = {
    page,
    errors,
    loaded,
    async post(...messages) {
      await page.evaluate((json) => {
        for (const data of JSON.parse(json)) dispatchEvent(new MessageEvent('message', { data }));
      }, JSON.stringify(messages));
    },
    async next(kind) {
      const found = await page.waitForFunction((kind) => {
        const { sent } = window as any;
        const index = sent.findIndex((message: Sent) => message.kind === kind);
        return index >= 0 && sent.splice(index, 1)[0];
      }, kind);
      return found.jsonValue();
    },
    unread: () => page.evaluate(() => (window as any).sent),
    setTheme: (theme) =>
      page.evaluate(
        ({ theme, style }) => {
          document.body.className = `vscode-${theme}`;
          document.documentElement.style.cssText = style;
        },
        { theme, style: themeStyle(theme) },
      ),
    async reload() {
      await page.goto(PAGE);
      await webview.setTheme(theme);
      await webview.next('ready');
    },
  };
  await webview.reload();
  return webview;
}
