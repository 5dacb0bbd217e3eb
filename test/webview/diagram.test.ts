import { Parser } from '@dbml/core';
import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { diffGraphs } from '../../server/model/graph-patch';
import type { Table } from '../../server/model/schema';
import { toPlanTree } from '../../server/postgres/plan/plan-tree';
import { PATIENCE, useWebviews } from './harness';
import type { Webview, WebviewOptions } from './host';
import {
  blogTables,
  entity,
  generatedTables,
  graphOf,
  HOSTILE_NAMES,
  hostileSchema,
  schemaOf,
  shopTables,
  spanAt,
  table,
} from './schemas';
import { JOIN_PLAN } from './views';

const open = useWebviews();
const blog = graphOf(schemaOf(blogTables()));

async function show(graph = blog, options: Partial<WebviewOptions> = {}) {
  const webview = await open({ name: 'diagram', ...options });
  await draw(webview, graph);
  return webview;
}

async function draw(webview: Webview, graph = blog) {
  await webview.post({ kind: 'graph', graph });
  await webview.page.waitForSelector('.table');
}

function expectTables(page: Page, selector = '') {
  const read = () =>
    page.$$eval(`.table${selector}`, (all) =>
      all.map((e) => (e as SVGElement).dataset.table).sort(),
    );
  return expect.poll(read, PATIENCE);
}

/** The top left corner of each table on the screen. */
function places(page: Page) {
  return page.$$eval('.table', (all) =>
    Object.fromEntries(
      all.map((element) => {
        const { x, y } = element.querySelector('.body')!.getBoundingClientRect();
        return [(element as SVGElement).dataset.table!, [Math.round(x), Math.round(y)]];
      }),
    ),
  );
}

async function drag(page: Page, id: string, right: number, down: number) {
  const { x, y } = (await page.locator(`[data-table=${id}] .title`).boundingBox())!;
  await page.mouse.move(x + 5, y + 5);
  await page.mouse.down();
  await page.mouse.move(x + 5 + right, y + 5 + down, { steps: 3 });
  await page.mouse.up();
}

async function choose(page: Page, option: string) {
  await page.getByLabel('View options').click();
  await page.locator('#options').getByText(option, { exact: true }).click();
  await page.keyboard.press('Escape');
}

function edited(change: (tables: Table[]) => Table[]) {
  return graphOf(schemaOf(change(blogTables())));
}

describe('the picture', () => {
  test('each line starts and ends at the row of its key', async () => {
    const { page } = await show();
    const ends = await page.$$eval('.link .line', (lines) =>
      (lines as SVGPathElement[]).map((line) =>
        [line.getTotalLength(), 0].map((length) => {
          const { x, y } = line.getPointAtLength(length).matrixTransform(line.getScreenCTM()!);
          const row = [...document.querySelectorAll<SVGElement>('[data-column]')].find((row) => {
            const box = row.querySelector('.stripe')!.getBoundingClientRect();
            return (
              y > box.top &&
              y < box.bottom &&
              [box.left, box.right].some((edge) => Math.abs(edge - x) < 1)
            );
          });
          return `${row?.closest<SVGElement>('.table')?.dataset.table}.${row?.dataset.column}`;
        }),
      ),
    );
    expect(ends.map((pair) => pair.join(' > '))).toEqual([
      'profile.userId > user.id',
      'post.authorId > user.id',
      'post.editorId > user.id',
      'comment.postId > post.id',
      'comment.parentId > comment.id',
      'post.id > tag.id',
    ]);
  });

  test('rows show keys, indexes, nullability and exposure', async () => {
    const [user, , post] = blogTables() as [Table, Table, Table];
    const mapped = entity('User', user);
    const fields = mapped.fields.map((field) => ({ ...field, exposure: 'hidden' as const }));
    const { page } = await show(
      graphOf(schemaOf([user, post], { entities: [{ ...mapped, fields }] })),
    );
    const facts = (column: string) => page.textContent(`[data-column=${column}] title`);
    expect(await facts('email')).toBe('email varchar\nnot null, unique, hidden from JSON');
    expect(await facts('authorId')).toBe('authorId uuid\nforeign key, not null, indexed');
    expect(await facts('editorId')).toContain('nullable, foreign key without an index');
  });

  test('names, detail and junction tables can be switched', async () => {
    const tables = blogTables();
    const { page } = await show(
      graphOf(schemaOf(tables, { entities: [entity('Member', tables[0]!)] })),
    );
    expect(await page.textContent('[data-table=user] .title')).toBe('Member');
    await choose(page, 'Database');
    await expect.poll(() => page.textContent('[data-table=user] .title'), PATIENCE).toBe('user');
    await choose(page, 'Shown');
    await expectTables(page).toContain('post_tags');
    await choose(page, 'Names');
    await expect.poll(() => page.locator('[data-column]').count(), PATIENCE).toBe(0);
  });

  test('hostile names stay text', async () => {
    const { page } = await show(graphOf(hostileSchema()));
    await expectTables(page).toEqual(HOSTILE_NAMES.toSorted());
    expect(await page.locator('img').count()).toBe(0);
  });

  test('up close only what is near the screen is drawn', async () => {
    const { page, post } = await show(graphOf(schemaOf(generatedTables(300))));
    await page.getByLabel('Zoom in').click();
    await page.waitForSelector('.table.rows');
    expect(await page.locator('.table').count()).toBeLessThan(60);
    expect(await page.locator('.link').count()).toBeLessThan(100);

    for (const id of ['table0', 'table299']) {
      await post({ kind: 'reveal', at: { schemaId: 'app', table: id } });
      await page.waitForSelector(`.selected[data-table=${id}] [data-column=id]`);
      expect(await page.locator('.link.lit').count()).toBeGreaterThan(0);
    }
  });
});

describe('the overview', () => {
  const shop = graphOf(schemaOf(shopTables()));

  test('counts folded junctions as tables, and has one size of type', async () => {
    const { page } = await show(shop);
    expect(await page.textContent('.status-bar [role=status]')).toMatch(/^27 tables \(1 junction/);
    const sizes = await page.$$eval('.canvas text', (all) =>
      all.map(
        (text) =>
          parseFloat(getComputedStyle(text).fontSize) * (text as SVGTextElement).getScreenCTM()!.a,
      ),
    );
    expect([...new Set(sizes)]).toEqual([12]);
  });

  test('gives way to the columns of the table under the pointer, and comes back', async () => {
    const { page } = await show(shop);
    const { x, y } = (await page.locator('[data-table=order_line]').boundingBox())!;
    const zoom = async (deltaY: number) => {
      for (let turn = 0; turn < Math.abs(deltaY); turn++) {
        await page.dispatchEvent('.canvas', 'wheel', {
          ctrlKey: true,
          deltaY: deltaY * 100,
          clientX: x + 9,
          clientY: y + 9,
        });
      }
    };
    await zoom(-1);
    const table = (await page.locator('.rows[data-table=order_line] .body').boundingBox())!;
    expect(
      Math.hypot(table.x + table.width / 2 - x - 9, table.y + table.height / 2 - y - 9),
    ).toBeLessThan(3);
    await zoom(6);
    await page.waitForSelector('.chip');
    expect(await page.locator('[data-table=order_line]').boundingBox()).toMatchObject({ x, y });
  });

  test('is fitted again when its tab is halved', async () => {
    const { page } = await show(shop);
    await page.click('[data-table=order]');
    await page.setViewportSize({ width: 640, height: 800 });
    const rightmost = () =>
      page.$$eval('.frame', (all) => Math.max(...all.map((e) => e.getBoundingClientRect().right)));
    await expect.poll(rightmost, PATIENCE).toBeLessThan(640);
    await expectTables(page, '.selected').toEqual(['order']);
  });

  test('does not hide an arrangement that was stored without one', async () => {
    const webview = await open({ name: 'diagram' });
    const key = '["app",null,"layers","auto","entity","folded","named"]';
    const arranged = shopTables().map(({ id }, n) => [
      id,
      { x: (n % 6) * 300, y: Math.floor(n / 6) * 160 },
    ]);
    await webview.post({
      kind: 'positions',
      positions: { version: 1, arrangements: { [key]: Object.fromEntries(arranged) } },
    });
    await draw(webview, shop);
    const drawn = await webview.page.$$eval('.table', (all) =>
      all.map((e) => [(e as SVGElement).dataset.table, e.getAttribute('transform')]),
    );
    expect(drawn).toEqual(
      arranged
        .filter(([id]) => id !== 'product_tags')
        .map(([id, { x, y }]: any) => [id, `translate(${x} ${y})`]),
    );
    await choose(webview.page, 'Lay out again');
    await webview.page.waitForSelector('.chip');
  });
});

describe('a layout worker', () => {
  async function breakWorker(onMessage: string) {
    const webview = await open({ name: 'diagram' });
    const { page } = webview;
    await expect.poll(() => page.workers(), PATIENCE).toHaveLength(1);
    const [worker] = page.workers();
    await expect.poll(() => worker!.evaluate('Boolean(self.onmessage)'), PATIENCE).toBe(true);
    await worker!.evaluate(
      `void (self.onmessage = ({ data }) => { if (data.graph) ${onMessage} })`,
    );
    return webview;
  }

  test('that crashes is replaced', async () => {
    const { page, post, errors } = await breakWorker('throw new Error("Out of luck")');
    await post({ kind: 'graph', graph: blog });
    await page.getByText(/The layout engine crashed.*Out of luck/).waitFor();
    await page.getByRole('button', { name: 'Try again' }).click();
    await expectTables(page).toContain('user');
    expect(errors.splice(0).filter((error) => !error.includes('Out of luck'))).toEqual([]);
  });

  test('that falls silent is replaced', async () => {
    const { page, post } = await breakWorker('close()');
    await page.clock.install();
    await post({ kind: 'graph', graph: blog });
    await page.getByText('Laying out 5 tables').waitFor();
    await page.clock.fastForward(60_000);
    await page.getByText('gave no answer in 60 s').waitFor();
    await page.getByRole('button', { name: 'Try again' }).click();
    await expectTables(page).toContain('user');
  });
});

describe('an edit', () => {
  test('moves nothing and keeps the zoom', async () => {
    const webview = await show();
    const { page } = webview;
    await page.getByLabel('Zoom out').click();
    const before = await places(page);
    const next = edited((tables) => [...tables, table('like', ['id', 'commentId>comment'])]);
    await webview.post({ kind: 'graph-patch', patch: diffGraphs(blog, next)! });
    await expectTables(page).toContain('like');
    expect(await places(page)).toMatchObject(before);
  });

  test('of a name leaves the table in its place', async () => {
    const webview = await show();
    const { profile } = await places(webview.page);
    await draw(
      webview,
      edited((all) => all.map((t) => (t.id === 'profile' ? { ...t, id: 'bio' } : t))),
    );
    await expectTables(webview.page).toContain('bio');
    expect((await places(webview.page)).bio).toEqual(profile);
  });
});

describe('positions', () => {
  test('a drag is stored by the host, and a new page uses it', async () => {
    const first = await show();
    const before = await places(first.page);
    await drag(first.page, 'tag', -40, -120);
    const { positions } = await first.next('store-positions');
    const after = await places(first.page);
    expect(after).toEqual({ ...before, tag: [before.tag![0]! - 40, before.tag![1]! - 120] });
    expect(await first.unread()).toEqual([]);

    const second = await open({ name: 'diagram' });
    await second.post({ kind: 'positions', positions });
    await draw(second);
    const offset = ({ tag, user }: typeof after) => [tag![0]! - user![0]!, tag![1]! - user![1]!];
    expect(offset(await places(second.page))).toEqual(offset(after));

    await choose(second.page, 'Lay out again');
    expect((await second.next('store-positions')).positions.arrangements).toEqual({});
    await expect.poll(() => places(second.page), PATIENCE).toEqual(before);
  });

  test('damaged ones are ignored', async () => {
    const first = await show();
    const before = await places(first.page);
    await drag(first.page, 'tag', 0, -100);
    const [key] = Object.keys((await first.next('store-positions')).positions.arrangements);
    const second = await open({ name: 'diagram' });
    const arrangements = { [key!]: { tag: null, user: { x: 'left' } } } as any;
    await second.post({ kind: 'positions', positions: { version: 1, arrangements } });
    await draw(second);
    expect(await places(second.page)).toEqual(before);
  });

  test('those of a later version are never overwritten', async () => {
    const webview = await open({ name: 'diagram' });
    await webview.post({ kind: 'positions', positions: { version: 2, arrangements: {} } });
    await draw(webview);
    await drag(webview.page, 'tag', 0, -100);
    expect(await webview.unread()).toEqual([]);
  });

  test('the view, zoom and selection survive a reload', async () => {
    const webview = await show();
    const { page } = webview;
    await choose(page, 'Shown');
    await expectTables(page).toContain('post_tags');
    await page.click('[data-table=user] .title');
    await page.getByLabel('Zoom in').click();
    const before = await places(page);
    await webview.reload();
    await draw(webview);
    await expect.poll(() => places(page), PATIENCE).toEqual(before);
    await expectTables(page, '.selected').toEqual(['user']);
  });
});

describe('finding the way', () => {
  test('a click lights up the relations, and only a double click opens the source', async () => {
    const { page, next, unread } = await show();
    await page.click('[data-table=user] [data-column=email]');
    await expectTables(page, '.related').toEqual(['post', 'profile', 'user']);
    expect(await page.locator('.link.lit').count()).toBe(3);
    expect(await unread()).toEqual([]);
    await page.dblclick('[data-table=user] [data-column=email]');
    expect((await next('open-source')).span).toEqual(spanAt('/app/src/user.ts', 3));
  });

  test('a click with Shift shows the path, and its joins to copy', async () => {
    const { page, next } = await show();
    await page.click('[data-table=profile] .title');
    await page.click('[data-table=tag] .title', { modifiers: ['Shift'] });
    await expectTables(page, '.related').toEqual(['post', 'profile', 'tag', 'user']);
    await page.getByText('Through user, post').click();
    await page.getByRole('button', { name: 'SQL' }).click();
    await page.getByText('Copy the joins').click();
    expect((await next('copy')).text.split('\n')).toEqual([
      'SELECT *',
      'FROM "profile" "profile"',
      'JOIN "user" "user" ON "user"."id" = "profile"."userId"',
      'JOIN "post" "post" ON "post"."editorId" = "user"."id"',
      'JOIN "post_tags" "postTags" ON "postTags"."postId" = "post"."id"',
      'JOIN "tag" "tag" ON "tag"."id" = "postTags"."tagId"',
    ]);
  });

  test('search is fuzzy, and shows a column that the detail had left out', async () => {
    const { page } = await show();
    await choose(page, 'Keys');
    await page.keyboard.press('/');
    await page.keyboard.type('prfl');
    await expect
      .poll(() => page.locator('#results li').allInnerTexts(), PATIENCE)
      .toEqual(['profile']);
    await page.fill('#search', 'pubat');
    await page.getByRole('option').first().waitFor();
    await page.keyboard.press('Enter');
    await page.waitForSelector('.selected [data-column=publishedAt].found');
    expect(await page.textContent('.card h2')).toBe('post');
  });

  test('the keyboard alone reaches a table and its source', async () => {
    const { page, next } = await show(blog, { surface: 'sidebar' });
    await page.focus('.canvas');
    for (const key of ['ArrowDown', ...Array(5).fill('ArrowUp'), 'ArrowDown', 'Enter']) {
      await page.keyboard.press(key);
    }
    expect((await next('open-source')).span.file).toBe('/app/src/profile.ts');
  });

  test('a filter and the chooser narrow the picture', async () => {
    const audit = table('log', ['id'], { schema: 'audit' });
    const other = schemaOf([table('order', ['id'])], { id: 'shop', name: 'shop' });
    const { page } = await show(graphOf(schemaOf([...blogTables(), audit]), other));
    await page.getByLabel('Filter').selectOption('audit (1)');
    await expectTables(page).toEqual(['log']);
    await page.getByLabel('Application').selectOption('shop');
    await expectTables(page).toEqual(['order']);
  });

  test('an explained query is highlighted until it is dismissed', async () => {
    const { page, post } = await show();
    await post({
      kind: 'query',
      query: { title: 'page', plans: [toPlanTree({ Plan: JOIN_PLAN })] },
    });
    await expectTables(page, '.queried').toEqual(['post', 'user']);
    expect(await page.textContent('.link.queried title')).toBe('post (authorId) → user (id)');
    await page.getByLabel('Stop highlighting').click();
    await expectTables(page, '.queried').toEqual([]);
  });
});

test('the sidebar follows the cursor at full size, until it is pinned', async () => {
  const webview = await open({ name: 'diagram', surface: 'sidebar' });
  const { page, post } = webview;
  const cursorOn = (table: string) => post({ kind: 'cursor', at: { schemaId: 'app', table } });
  await cursorOn('tag');
  await draw(webview);
  await expectTables(page).toEqual(['post', 'tag']);
  await cursorOn('profile');
  await expectTables(page).toEqual(['profile', 'user']);
  expect(await page.textContent('.zoom-level')).toBe('100%');
  await page.getByLabel('Pin').click();
  await cursorOn('tag');
  await page.getByLabel('Reach').selectOption('2 hops');
  await expectTables(page).toEqual(['post', 'profile', 'user']);
  await page.getByLabel('Open in an editor tab').click();
  expect((await webview.next('open-in-tab')).at?.table).toBe('profile');
  expect(webview.loaded).not.toContain('layout-worker.js');
});

test('in the sidebar a wide table leaves room for its neighbours, and shows a column that is typed', async () => {
  const wide = (...more: string[]) => {
    const columns = Array.from({ length: 40 }, (_, n) => (n % 2 ? `key${n}>user` : `text${n}`));
    return edited((tables) => [...tables, table('survey', ['id', ...columns, ...more])]);
  };
  const webview = await open({ name: 'diagram', surface: 'sidebar', height: 400 });
  await webview.post({ kind: 'cursor', at: { schemaId: 'app', table: 'survey' } });
  await draw(webview, wide());
  await draw(webview, wide('typed'));
  await webview.page.waitForSelector('[data-column=typed]');
  expect((await places(webview.page)).user![1]).toBeLessThan(300);
});

test('exports are valid, and stand on their own', async () => {
  const { page, next, loaded } = await show();
  const save = async (format: string) => {
    await page.getByLabel('Export', { exact: true }).click();
    await page.getByLabel(`Save ${format}`).click();
    return next('save');
  };
  expect((await save('Mermaid')).content).toContain('tag }o--o{ post : "post_tags"');
  expect(Parser.parse((await save('DBML')).content, 'dbmlv2').schemas[0]!.tables).toHaveLength(6);

  const svg = await save('SVG');
  expect(svg.fileName).toBe('app.svg');
  expect(svg.content).toMatch(/^<svg xmlns=.*fill: #cccccc.*>publishedAt</s);
  expect(svg.content).not.toContain('var(');
  const png = Buffer.from((await save('PNG')).content, 'base64');
  expect(png.toString('latin1', 1, 4)).toBe('PNG');
  expect(png.readUInt32BE(16)).toBe(2 * Number(/width="(\d+)"/.exec(svg.content)![1]));
  expect(loaded).not.toContain('mermaid.js');
});

test('with no tables it says what was searched, and lists the problems', async () => {
  const { page, post, next } = await open({ name: 'diagram' });
  const problem = { message: 'Cannot read <Base>.', span: spanAt('/app/a.ts', 7) };
  await post({ kind: 'graph', graph: { ...graphOf(), problems: [problem] } });
  await page.getByText('in 12 files under').waitFor();
  await page.getByText('1 problem').click();
  expect(await page.textContent('#problems')).toContain(problem.message);
  await page.getByText('a.ts:7').click();
  expect((await next('open-source')).span).toEqual(problem.span);
});
