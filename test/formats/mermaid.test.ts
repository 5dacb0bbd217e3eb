import { expect, test } from 'vitest';
import { toMermaid } from '../../server/formats/mermaid';
import type { Schema } from '../../server/model/schema';
import { PATIENCE, useWebviews } from '../webview/harness';
import {
  blogTables,
  entity,
  generatedTables,
  graphOf,
  HOSTILE_NAMES,
  hostileSchema,
  schemaOf,
  spanAt,
} from '../webview/schemas';

const open = useWebviews();

/** The Mermaid view hands the export's text to the real Mermaid. */
async function drawWithMermaid(schema: Schema) {
  const webview = await open({ name: 'diagram' });
  await webview.post({ kind: 'graph', graph: graphOf(schema) });
  await webview.page.getByLabel('View options').click();
  await webview.page.getByText('Columns', { exact: true }).click();
  await webview.page.getByLabel('Mermaid view').click();
  return webview;
}

test('ordinary names are readable as text', () => {
  expect(toMermaid(schemaOf(blogTables().slice(0, 3)))).toMatchInlineSnapshot(`
    "erDiagram
      user {
        uuid id PK
        varchar email UK
        varchar name "nullable"
      }
      profile {
        uuid id PK
        varchar bio "nullable"
        uuid userId FK, UK
      }
      post {
        uuid id PK
        varchar title
        varchar publishedAt "nullable"
        uuid authorId FK
        uuid editorId FK "nullable"
      }
      user ||--o| profile : "userId"
      user ||--o{ post : "authorId"
      user |o--o{ post : "editorId"
    "
  `);
});

test('Mermaid shows hostile names exactly, as tables, columns and labels', async () => {
  const { page } = await drawWithMermaid(hostileSchema());
  await page.waitForSelector('.node[data-table], .codicon-error', { timeout: 100_000 });
  const texts = (selector: string) => page.locator(selector).allTextContents();
  expect(await texts('.node .label.name')).toEqual(HOSTILE_NAMES);
  expect(await texts('.node .attribute-name')).toEqual(
    HOSTILE_NAMES.flatMap((name) => ['id', name]),
  );
  expect(await texts('g.edgeLabel')).toEqual(HOSTILE_NAMES.slice(1));
  expect(await page.locator('.mermaid-paper :is(img, a, em, strong)').count()).toBe(0);
});

test('two tables of one title stay apart, a double click opens one, and a theme applies', async () => {
  const tables = blogTables().slice(0, 3);
  const entities = tables.slice(1).map((table) => entity('Twin', table));
  const { page, next, setTheme } = await drawWithMermaid(schemaOf(tables, { entities }));
  await page.dblclick('.node[data-table=post]');
  expect((await next('open-source')).span).toEqual(spanAt('/app/src/post.ts', 1));
  await setTheme('light');
  const colour = () => page.$eval('.node .nodeLabel', (label) => getComputedStyle(label).color);
  await expect.poll(colour, PATIENCE).toBe('rgb(59, 59, 59)');
});

test('a schema that would hang Mermaid is not drawn unasked', async () => {
  const { page, loaded } = await drawWithMermaid(schemaOf(generatedTables(60)));
  await page.getByText('Draw anyway').waitFor();
  expect(loaded).not.toContain('mermaid.js');
});
