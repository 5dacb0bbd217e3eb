import { expect, test } from 'vitest';
import { openProject } from './workbench';

const WIDE_TABLE = `import { Column, Entity } from 'typeorm';
import { User } from './accounts';
import { BelongsTo, Model } from './model';
import { Shop } from './shops';

@Entity()
export class Survey extends Model {
${Array.from({ length: 10 }, (_, n) => `  @Column() answer${n}!: string;`).join('\n')}
${Array.from({ length: 20 }, (_, n) => `  @BelongsTo(() => Shop) choice${n}!: Shop;`).join('\n')}
  @BelongsTo(() => User) user!: User;
}`;

const { user, page } = await openProject({
  example: 'marketplace',
  files: { 'src/entities/survey.ts': WIDE_TABLE },
});

/** The names of the tables that lie wholly within the canvas. */
function tablesInSight(diagram) {
  return diagram.locator('.canvas').evaluate((canvas) => {
    const room = canvas.getBoundingClientRect();
    return [...canvas.querySelectorAll('.table')]
      .filter((table) => {
        const { left, right, top, bottom } = table.getBoundingClientRect();
        return left >= room.left && right <= room.right && top >= room.top && bottom <= room.bottom;
      })
      .map((table) => table.ariaLabel);
  });
}

test('the first view names every table at one size, in groups around the central ones', async () => {
  await user.run('ORM Lens: Show ER Diagram');
  const diagram = await user.webview('diagram');
  await expect.poll(() => tablesInSight(diagram)).toHaveLength(41);
  expect(await diagram.locator('.hub .title').allTextContents()).toEqual(['User', 'Shop']);
  expect(await diagram.locator('.panel .group-name').allTextContents()).toEqual(
    expect.arrayContaining(['Order', 'Payment', 'Product', 'Review']),
  );
  const sizes = await diagram.$$eval('.canvas text', (all) =>
    all.map((text) => parseFloat(getComputedStyle(text).fontSize) * text.getScreenCTM().a),
  );
  expect([...new Set(sizes)]).toEqual([12]);
});

test('every relation is a line or in a bundle, and the tables are counted as in the tree', async () => {
  const diagram = await user.webview('diagram');
  const bundles = await diagram.locator('.bundle title').allTextContents();
  const bundled = bundles.reduce((sum, text) => sum + Number(/: (\d+) relation/.exec(text)[1]), 0);
  const relations = bundled + (await diagram.locator('.link.inner').count());
  expect(await diagram.locator('.status-bar [role=status]').textContent()).toBe(
    `44 tables (3 junctions drawn as lines) · ${relations} relations`,
  );
  await user.showSidebar();
  await user.sidebar.getByText('44 tables').waitFor();
});

test('a click selects, and a second table gives the joins to copy', async () => {
  const diagram = await user.webview('diagram');
  await diagram.locator('[data-table=refund]').click();
  await diagram.getByRole('heading', { name: 'Refund' }).waitFor();
  await diagram.getByText('Path to…').click();
  await diagram.locator('#search').fill('Order');
  await diagram.getByRole('option').first().click();
  await diagram.getByText('Copy the joins').click();
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toContain(".innerJoin('refund.payment', 'payment')\n  .innerJoin('payment.order', 'order')");
  expect(await page.locator('.tab', { hasText: '.ts' }).count()).toBe(0);
  await diagram.getByLabel('Clear the selection').click();
});

test('zooming in reveals columns, and Fit leads back', async () => {
  const diagram = await user.webview('diagram');
  await diagram.locator('.chip[data-table=order]').click();
  await diagram.getByLabel('Zoom in').click();
  await diagram.locator('[data-table=order] [data-column=buyerId]').waitFor();
  await diagram.getByLabel('Fit').click();
  await diagram.locator('.chip[data-table=order]').waitFor();
});

test('opening the source halves the diagram, which is fitted again', async () => {
  await user.run('View: Close Primary Side Bar');
  const diagram = await user.webview('diagram');
  await diagram.getByLabel('Go to the source').click();
  await page.locator('.tab', { hasText: 'orders.ts' }).waitFor();
  await expect.poll(() => diagram.evaluate(() => innerWidth)).toBeLessThan(800);
  await expect
    .poll(
      async () => (await diagram.locator('.table').count()) - (await tablesInSight(diagram)).length,
    )
    .toBe(0);
});

test('in the sidebar, a wide table leaves its neighbours in sight', async () => {
  await user.run('View: Close All Editors');
  await user.showSidebar();
  await user.cursorOn('src/entities/survey.ts', 'export class');
  const diagram = await user.webview('diagram', 'sidebar');
  await expect.poll(() => tablesInSight(diagram)).toEqual(['Survey', 'Shop', 'User']);
});

/** The frame that holds this text. */
async function frameWith(text: string) {
  let found;
  await expect
    .poll(async () => {
      for (const frame of page.frames()) {
        if (
          await frame
            .getByText(text)
            .count()
            .catch(() => 0)
        )
          found = frame;
      }
      return found !== undefined;
    })
    .toBe(true);
  return found;
}

test("the extension's page is for its users, and leads to pictures that load", async () => {
  await page.locator('.activitybar [aria-label^="Extensions"]').first().click();
  await user.sidebar.locator('.extension-list-item', { hasText: 'ORM Lens' }).first().click();
  const readme = await frameWith('An ORM hides the schema');
  const text = await readme.locator('body').innerText();
  expect(text).toContain('Show ER Diagram');
  expect(text).not.toContain('npm start');
  expect(await readme.locator('img:not([src]), a:not([href])').count()).toBe(0);

  await user.run('ORM Lens: Take the Tour');
  const step = await frameWith('The diagram changes as you type');
  await expect
    .poll(() => step.locator('img').evaluate((image) => image.naturalWidth))
    .toBeGreaterThan(1000);
});
