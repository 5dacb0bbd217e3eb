import fs from 'node:fs';
import path from 'node:path';

const PATIENCE_MS = Number(process.env.WORKBENCH_PATIENCE ?? 180) * 1000;
const LONGEST_ATTEMPT_MS = 30_000;

/**
 * A user's moves in the workbench, on a Playwright page. Each waits for what it needs. Look for an
 * element within one of the parts named here: the workbench uses its classes and words many times.
 */
export class Driver {
  constructor(page, root) {
    this.root = root;
    this.page = page;
    this.quickInput = page.locator('.quick-input-widget');
    // The workbench's tooltips are `.monaco-hover` too.
    this.hover = page.locator('.monaco-resizable-hover > .monaco-hover:visible');
    this.sidebar = page.locator('.part.sidebar');
    this.statusBar = page.locator('.part.statusbar');
    this.firstGroup = page.locator('.editor-group-container').first();
    this.editor = this.firstGroup.locator('.monaco-editor').first();
    this.lenses = this.editor.locator('.codelens-decoration:visible');
    this.activeTab = page.locator('.editor-group-container.active .tab.active');
    page.setDefaultTimeout(PATIENCE_MS);
  }

  /** `run('ORM Lens: Show ER Diagram')` */
  run(title) {
    return this.#quickOpen(`>${title}`, title);
  }

  /** Opens a file of the project with the cursor just inside `text`, as the file is on disk. */
  async cursorOn(file, text) {
    const source = fs.readFileSync(path.join(this.root, file), 'utf8');
    const lines = source.slice(0, source.indexOf(text)).split('\n');
    if (!(await this.firstGroup.evaluate((group) => group.classList.contains('active')))) {
      await this.run('View: Focus First Editor Group');
    }
    const place = `${file}:${lines.length}:${lines.at(-1).length + 2}`;
    const editor = this.page.locator(`.monaco-editor.focused[data-uri$="${file}"]`);
    // Search results that come late can move another file under the click.
    await retry(async (timeout) => {
      await this.#quickOpen(place, path.basename(file));
      await editor.waitFor({ timeout });
    });
  }

  async pick(label) {
    await this.quickInput.locator('.monaco-list-row', { hasText: label }).first().click();
  }

  /** Fills in the input box with this title. */
  async answer(title, text) {
    await this.quickInput.locator('.quick-input-title', { hasText: title }).waitFor();
    await this.quickInput.locator('input[type=text], input[type=password]').fill(text);
    await this.page.keyboard.press('Enter');
  }

  /** Shows the hover at the cursor until it holds `text`, which may take the analysis a while. */
  async hoverUntil(text) {
    await retry(async (timeout) => {
      await this.page.keyboard.press('Escape');
      await this.page.keyboard.press('ControlOrMeta+K');
      await this.page.keyboard.press('ControlOrMeta+I');
      await this.hover.getByText(text).first().waitFor({ timeout });
    });
  }

  /**
   * The notification with this text, in the notification centre. A toast is not sure to come: the
   * workbench shows none for the fourth notification within 800 ms.
   */
  async notification(text) {
    const centre = this.page.locator('.notifications-center.visible');
    const row = centre.locator('.notification-list-item', { hasText: text }).first();
    await retry(async (timeout) => {
      if (!(await centre.count()))
        await this.statusBar.locator('#status\\.notifications').click({ timeout });
      await row.waitFor({ timeout });
    });
    return row;
  }

  async showSidebar() {
    await this.page.locator('.activitybar [aria-label^="ORM Lens"]').first().click();
  }

  /** The frame of the webview `diagram` or `plan`, in the `sidebar` or a `tab`. */
  webview(name, surface = 'tab') {
    return this.frameWith(`body[data-surface="${surface}"] script[src$="/${name}.js"]`);
  }

  /** The frame that has such an element. */
  frameWith(selector) {
    return retry(async () => {
      for (const frame of this.page.frames()) {
        if (await frame.locator(selector).count()) return frame;
      }
      throw new Error(`No frame has ${selector}.`);
    });
  }

  /** A workbench that is still starting drops keys and lacks commands, so this tries again. */
  async #quickOpen(text, label) {
    await retry(async (timeout) => {
      if (!(await this.quickInput.isVisible())) await this.page.keyboard.press('F1');
      await this.quickInput.locator('input[type=text]').fill('', { timeout });
      await this.quickInput.locator('input[type=text]').fill(text, { timeout });
      const rows = this.quickInput.locator('.monaco-list-row', { hasText: label });
      await rows.first().waitFor({ timeout });
      // A click that timed out may still have landed, so it gets all the time it needs.
      await rows.first().click({ timeout: LONGEST_ATTEMPT_MS, noWaitAfter: true });
    });
  }
}

/** Each attempt may take longer than the last, so a quick machine stays quick and a slow one gets through. */
async function retry(attempt) {
  const deadline = Date.now() + PATIENCE_MS;
  for (let timeout = 3000; ; timeout = Math.min(timeout * 1.5, LONGEST_ATTEMPT_MS)) {
    try {
      return await attempt(timeout);
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 250));
    }
  }
}
