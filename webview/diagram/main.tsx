import { batch } from '@preact/signals';
import { render } from 'preact';
import { App } from './app';
import './diagram.css';
import { startDrawing } from './drawing';
import { host, surface } from './host';
import { layoutWorker } from './layout/layout-worker';
import { receive } from './receive';
import { select } from './selection';
import { pageHeight, pageWidth } from './state';

addEventListener('resize', () => {
  // A hidden view has no width, which is no reason to lay it out again.
  if (innerWidth === 0 || innerHeight === 0) return;
  batch(() => {
    pageWidth.value = innerWidth;
    pageHeight.value = innerHeight;
  });
});
addEventListener('keydown', (event) => {
  const isFind = event.key === 'f' && (event.ctrlKey || event.metaKey);
  if (isFind || (event.key === '/' && !(event.target instanceof HTMLInputElement))) {
    event.preventDefault();
    document.getElementById('search')?.focus();
  }
  if (event.key === 'Escape' && !document.querySelector(':popover-open')) select(undefined);
});

// The worker starts while the graph is on its way. If it fails, the first layout says so.
if (surface === 'tab') layoutWorker().catch(() => undefined);
startDrawing();
render(<App />, document.getElementById('root')!);
host.listen(receive);
