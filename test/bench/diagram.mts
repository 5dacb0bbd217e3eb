// The diagram beside Mermaid, on generated tables of ten columns, in one Chromium.
// Usage: npm run bench diagram [TABLES...]
import os from 'node:os';
import { toMermaid } from '../../server/formats/mermaid';
import { diffGraphs } from '../../server/model/graph-patch';
import { launchBrowser } from '../webview/browser';
import { openWebview, type Webview } from '../webview/host';
import { generatedTables, graphOf, schemaOf, table } from '../webview/schemas';

const RUNS = Number(process.env.RUNS ?? 3);
const MOST_TABLES_FOR_MERMAID = 100;
const sizes = process.argv.length > 2 ? process.argv.slice(2).map(Number) : [100, 300, 1000];

const browser = await launchBrowser();
const session = await browser.newBrowserCDPSession();

/** Of all the browser's processes. It holds up on a busy machine, where the clock does not. */
async function cpuTime(): Promise<number> {
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  return processInfo.reduce((total, { cpuTime }) => total + cpuTime * 1000, 0);
}

/** From the start of the work until the frame that shows it has been painted. */
async function time({ page }: Webview, work: () => Promise<unknown>) {
  const [cpu, start] = [await cpuTime(), performance.now()];
  await work();
  await page.evaluate('new Promise((done) => requestAnimationFrame(() => setTimeout(done)))');
  return { clock: performance.now() - start, cpu: (await cpuTime()) - cpu };
}

/** A new page, whose library has loaded and drawn nothing. */
async function freshPage(): Promise<Webview> {
  const webview = await openWebview(browser, { name: 'diagram', width: 1440, height: 900 });
  const worker = webview.page.workers()[0] ?? (await webview.page.waitForEvent('worker'));
  await worker.evaluate('new Promise((done) => setTimeout(done, 500))');
  return webview;
}

async function ours(count: number) {
  const tables = generatedTables(count);
  const webview = await freshPage();
  const { page } = webview;
  const draw = await time(webview, async () => {
    await webview.post({ kind: 'graph', graph: graphOf(schemaOf(tables)) });
    await page.waitForFunction(() => document.querySelector('.table, .panel'), null, {
      timeout: 120_000,
    });
  });
  const columns = await time(webview, async () => {
    await page.evaluate(`document.querySelector('[aria-label^="Zoom in"]').click()`);
    await page.waitForFunction(() => document.querySelector('.rows'), null, { timeout: 120_000 });
  });
  const edited = [...tables, table('added', ['id', 'parentId>table1'])];
  const patch = diffGraphs(graphOf(schemaOf(tables)), graphOf(schemaOf(edited)))!;
  const edit = await time(webview, () => webview.post({ kind: 'graph-patch', patch }));

  await page.getByTitle('Zoom to 100%').click();
  const panUpClose = await time(webview, () => pan(webview, 30));
  // The screen leaves out rows that are too small to read. The export has them all.
  const everyRow = await time(webview, () =>
    page.evaluate(`document.querySelector('[aria-label="Copy SVG"]').click()`),
  );
  await page.close();
  return {
    draw,
    'columns, right after': columns,
    'export of every row': everyRow,
    edit,

    '60 frames of panning, at 100%': panUpClose,
  };
}

/** Drags the paper to the left, by `step` pixels in each frame. */
function pan({ page }: Webview, step: number): Promise<unknown> {
  return page.evaluate(`(async () => {
    const mouse = (type, clientX) => document.querySelector('.canvas').dispatchEvent(
      new MouseEvent(type, { clientX, clientY: 400, view: window, bubbles: true }));
    mouse('mousedown', 0);
    for (let frame = 1; frame <= 60; frame++) {
      mouse('mousemove', -frame * ${step});
      await new Promise(requestAnimationFrame);
    }
    mouse('mouseup', 0);
    await new Promise((done) => setTimeout(done));
  })()`);
}

async function mermaid(count: number) {
  const text = toMermaid(schemaOf(generatedTables(count)));
  const webview = await freshPage();
  const { page } = webview;
  await page.evaluate(`new Promise((onload) => document.head.append(Object.assign(
    document.createElement('script'),
    { src: new URL('mermaid.js', document.scripts[0].src), nonce: document.scripts[0].nonce, onload })))`);
  const draw = await time(webview, () =>
    page.evaluate(async (text) => {
      const { mermaid } = window as any;
      mermaid.initialize({ startOnLoad: false, maxTextSize: text.length + 1 });
      document.body.innerHTML = (await mermaid.render('picture', text)).svg;
    }, text),
  );
  await page.close();
  return { 'Mermaid, draw': draw };
}

function median(values: number[]): number {
  return Math.round(values.sort((left, right) => left - right)[values.length >> 1]!);
}

const rows = [];
for (const tables of sizes) {
  const runs: Record<string, { clock: number; cpu: number }>[] = [];
  for (let run = 0; run < RUNS; run++) {
    const peer = tables <= MOST_TABLES_FOR_MERMAID ? await mermaid(tables) : {};
    runs.push({ ...peer, ...(await ours(tables)) });
  }
  for (const step of Object.keys(runs[0]!)) {
    const [clock, cpu] = (['clock', 'cpu'] as const).map((kind) =>
      median(runs.map((run) => run[step]![kind])),
    );
    rows.push({ tables, step, 'clock ms': clock, 'CPU ms': cpu });
  }
}
console.table(rows);
const load = os.loadavg()[0]!.toFixed(1);
console.log(`Median of ${RUNS}. ${os.cpus().length} × ${os.cpus()[0]?.model}, load ${load}.`);
await browser.close();
