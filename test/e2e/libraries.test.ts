import { test } from 'vitest';
import { MIXED } from '../orm/mixed';
import { openProject } from './workbench';

const { user } = await openProject({ example: false, files: MIXED });

const PACKAGES = [
  { folder: 'drizzle', entity: 'lockers = ', table: 'lockers', call: 'select()' },
  { folder: 'mikro', entity: 'Crate {', table: 'crates', call: 'find(Crate' },
  { folder: 'sequelize', entity: 'Ticket = ', table: 'tickets', call: 'findAll' },
];

test("in a mixed workspace, the diagram follows the cursor into each library's application", async () => {
  await user.cursorOn('drizzle/find.ts', 'lockers = ');
  await user.showSidebar();
  const diagram = await user.webview('diagram', 'sidebar');
  for (const { folder, entity, table } of PACKAGES) {
    await user.cursorOn(`${folder}/find.ts`, entity);
    await diagram.locator(`[data-table="${table}"] [data-column="code"]`).waitFor();
  }
});

test.each(PACKAGES)(
  'a query of $folder has its hover and plan',
  async ({ folder, table, call }) => {
    await user.cursorOn(`${folder}/find.ts`, call);
    await user.hoverUntil(`"${table}"`);
    await user.run('ORM Lens: Explain This Query');
    const plan = await user.webview('plan');
    await plan.getByText(`ON "${table}"`).first().waitFor();
  },
);
